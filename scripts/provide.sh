# shellcheck shell=bash
# Functions that install missing tools, for the other scripts.

# Installs those of the Debian packages given that are missing.
provide_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian or Ubuntu; see that the like of these is installed: $*" >&2
        return
    fi
    local missing=() as_root=() package
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends "${missing[@]}"
}

# Installs Node.js if it is missing, and the npm packages of each folder given.
provide_npm() {
    command -v npm >/dev/null || provide_packages nodejs npm
    local folder
    for folder in "$@"; do
        if ! cmp -s "$folder/package-lock.json" "$folder/node_modules/installed.json"; then
            npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund --silent
            cp "$folder/package-lock.json" "$folder/node_modules/installed.json"
        fi
    done
}

# Adds rustfmt and clippy to the Rust toolchain.
provide_rust() {
    if ! command -v cargo >/dev/null; then
        echo "Rust 1.95 or later is needed; get it from https://rustup.rs" >&2
        return 1
    fi
    cargo fmt --version >/dev/null 2>&1 || rustup component add rustfmt
    cargo clippy --version >/dev/null 2>&1 || rustup component add clippy
}
