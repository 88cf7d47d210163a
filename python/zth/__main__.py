"""The `zth` command."""

import os
import sys

from . import _native


def main() -> None:
    """Runs the command with the process's arguments, and exits with its status."""
    # Mesa's layer for choosing a display prints an error where there is no desktop session.
    if "XDG_RUNTIME_DIR" not in os.environ:
        os.environ.setdefault("NODEVICE_SELECT", "1")
    sys.exit(_native.run_command(["zth", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
