"""Checks the rules of docs/architecture.md that the compiler does not.

- No file or folder of a crate imports itself by way of others.
- A crate depends only on the crates that the layout allows it.
- The command line and the Python package use nothing but the documented `zth` library.
- No message outside the command line names a flag.
- The manual lists every code of a warning, and no other.
"""

import re
import sys
import tomllib
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CLI = ROOT / "src" / "cli"

MATHEMATICS = {"units", "mesher", "solver", "network", "extractor", "inverter"}
MAY_USE: dict[str, set[str]] = {
    "units": set(),
    "shaders": set(),
    "step": set(),
    "mesher": {"units", "step"},
    "solver": {"units", "mesher", "shaders"},
    "network": {"units"},
    "extractor": {"units", "mesher", "solver", "network"},
    "inverter": {"units", "network"},
    "formats": MATHEMATICS,
    "report": MATHEMATICS | {"formats"},
}

# A module is its path from the crate's root, such as ("grid", "fill").
Module = tuple[str, ...]


def code_of(file: Path) -> str:
    """The text of a Rust file without its comments and its unit tests."""
    text = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text(encoding="utf-8"))[
        0
    ]
    # The command's folder is looked at as a crate of its own.
    return re.sub(r"(?m)^\s*//.*$", "", text).replace("crate::cli::", "crate::")


def expanded(tree: str) -> list[str]:
    """The paths of a tree such as `a::{b, c::{d, e}}`."""
    innermost = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if innermost is None:
        return [path.split()[0] for path in tree.split(",") if path.strip()]
    paths = ",".join(
        innermost[1] + name.strip() for name in innermost[2].split(",") if name.strip()
    )
    return expanded(tree[: innermost.start()] + paths + tree[innermost.end() :])


class Crate:
    """The modules of one crate, and what each of them imports."""

    def __init__(self, folder: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in folder.rglob("*.rs"):
            parts = file.relative_to(folder).with_suffix("").parts
            is_root_of_folder = parts[-1] in ("mod", "lib", "main")
            self.code[parts[:-1] if is_root_of_folder else parts] = code_of(file)

    def home(self, module: Module, path: str) -> Module | None:
        """The module that defines what `path` names in `module`, or None for another crate's item."""
        names = path.split("::")
        if (
            names[0] not in ("crate", "super", "self")
            and (*module, names[0]) not in self.code
        ):
            return None
        for name in names:
            if name in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[name]
            elif (*module, name) in self.code:
                module = (*module, name)
            else:
                return self.home_of_item(module, name)
        return module

    def home_of_item(self, module: Module, name: str) -> Module | None:
        """Follows a re-export of `name` to where it is defined."""
        if re.search(
            rf"\b(struct|enum|fn|const|type|trait|static|macro_rules!) {name}\b",
            self.code[module],
        ):
            return module
        for tree in re.findall(r"\buse ([^;]+);", self.code[module]):
            for path in expanded(tree):
                if path.endswith(f"::{name}"):
                    return self.home(module, path)
                if path.endswith("::*") and (
                    inner := self.home(module, path[:-3])
                ) not in (None, module):
                    assert inner is not None
                    if re.search(rf"\b{name}\b", self.code[inner]):
                        return self.home_of_item(inner, name)
        return module

    def imports(self) -> Iterator[tuple[Module, Module]]:
        """Each module with each other one that it uses. A re-export is no use."""
        for module, code in self.code.items():
            without_exports = re.sub(r"\bpub(\([\w: ]+\))? use [^;]+;", "", code)
            paths = [
                path
                for tree in re.findall(r"\buse ([^;]+);", without_exports)
                for path in expanded(tree)
            ]
            body = re.sub(
                r'\buse [^;]+;|"(?:[^"\\]|\\.)*"|pub\([\w: ]+\)', "", without_exports
            )
            for path in paths + re.findall(r"(?<![\w:])[a-z_]+(?:::\w+)+", body):
                used = self.home(module, path)
                if used is not None and used != module:
                    yield module, used


def import_circles(folder: Path) -> Iterator[str]:
    """Looks for circles among files, and among the folders and files that stand side by side."""
    files: dict[Module, set[Module]] = {}
    neighbours: dict[Module, set[Module]] = {}
    for user, used in Crate(folder).imports():
        files.setdefault(user, set()).add(used)
        depth = next(
            (index for index, (a, b) in enumerate(zip(user, used)) if a != b), None
        )
        if depth is not None:
            neighbours.setdefault(user[: depth + 1], set()).add(used[: depth + 1])
    for graph in (files, neighbours):
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as circle:
            names = " -> ".join(
                "::".join(module) or "the root" for module in reversed(circle.args[1])
            )
            yield f"{folder.relative_to(ROOT)}: an import circle: {names}"


def forbidden_dependencies() -> Iterator[str]:
    for crate, allowed in MAY_USE.items():
        manifest = tomllib.loads(
            (ROOT / crate / "Cargo.toml").read_text(encoding="utf-8")
        )
        for name in manifest["dependencies"]:
            if name.startswith("zth-") and name.removeprefix("zth-") not in allowed:
                yield f"{crate}/Cargo.toml: {crate} may not depend on {name}"


def library_files() -> list[Path]:
    return [
        file
        for crate in MAY_USE
        for file in sorted((ROOT / crate / "src").rglob("*.rs"))
    ]


def crossed_borders() -> Iterator[str]:
    for file in sorted([*CLI.rglob("*.rs"), *(ROOT / "python" / "src").glob("*.rs")]):
        for name in re.findall(r"\b(zth_\w+)::", code_of(file)):
            yield f"{file.relative_to(ROOT)}: it uses {name}; use the `zth` library"
    for file in library_files():
        # Slurm's scripts are made of flags, and run the command.
        if file.name != "slurm.rs":
            for flag in re.findall(r"[\s\"`(](--[a-z][a-z-]*)", code_of(file)):
                yield f"{file.relative_to(ROOT)}: a message names {flag}; write the option `name`"


def unlisted_codes() -> Iterator[str]:
    pattern = (
        r'(?:Diagnostic::new|[.:]diagnostic|[.:]warning|[.:]warn)\(\s*"([a-z0-9-]+)"'
    )
    files = library_files() + sorted(CLI.rglob("*.rs"))
    used = {code for file in files for code in re.findall(pattern, code_of(file))}
    page = (ROOT / "docs" / "warnings.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"(?m)^\| `([a-z0-9-]+)` \|", page))
    all_code = "".join(map(code_of, files))
    for code in sorted(used - listed):
        yield f"docs/warnings.md: the code `{code}` is missing"
    for code in sorted(code for code in listed if f'"{code}"' not in all_code):
        yield f"docs/warnings.md: no warning has the code `{code}`"


def main() -> int:
    folders = [ROOT / crate / "src" for crate in MAY_USE] + [CLI]
    faults = [fault for folder in folders for fault in import_circles(folder)]
    faults += [*forbidden_dependencies(), *crossed_borders(), *unlisted_codes()]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
