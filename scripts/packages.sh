# shellcheck shell=bash
# Sourced by the other scripts. The names are Debian's and Ubuntu's.

# The stretcher is C++, and its bindings are made with libclang.
BUILD_PACKAGES="gcc g++ libclang-dev libc6-dev pkg-config libasound2-dev libopus-dev"
WINDOW_PACKAGES="libgl1 libegl1 libgl1-mesa-dri libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0 libwayland-client0 libwayland-egl1 libfontconfig1 libasound2-plugins"
TEST_PACKAGES="curl ffmpeg flac cuetools poppler-utils midicsv libxml2-utils espeak-ng pulseaudio pulseaudio-utils libasound2-plugins python3-venv chromium"

# Installs those of the packages that are missing, and says so first.
need() {
    if ! command -v cargo >/dev/null; then
        echo "songmap needs Rust 1.95 or later, and cargo is not on the PATH. See https://rustup.rs" >&2
        exit 1
    fi
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu, so nothing is installed. docs/installing.md lists what is needed." >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    echo "Installing these system packages with apt-get: ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Makes a Python environment with the outside readers and the type checker, and prints its folder.
python_tools() {
    local folder="${CARGO_TARGET_DIR:-target}/python"
    local wanted="jams==0.3.5 mir_eval==0.8.2 mido==1.3.3 pyrekordbox==0.5.0 playwright mypy ruff"
    if [ "$(cat "$folder/installed" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing into $folder: $wanted" >&2
        python3 -m venv "$folder" && "$folder/bin/pip" install --quiet $wanted >&2 || exit 1
        echo "$wanted" >"$folder/installed"
    fi
    echo "$folder"
}

# Installs the page's type checker and linter, and prints their folder.
node_tools() {
    local folder="${CARGO_TARGET_DIR:-target}/node"
    local wanted="typescript@5.9 eslint@9 @eslint/js@9"
    command -v npm >/dev/null || need npm >&2
    if [ "$(cat "$folder/installed" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing into $folder: $wanted" >&2
        mkdir -p "$folder"
        npm install --silent --no-audit --no-fund --prefix "$folder" $wanted >&2 || exit 1
        echo "$wanted" >"$folder/installed"
    fi
    (cd "$folder/node_modules" && pwd)
}

# For the scripts that make a package. Sets `version`, cargo's folder `built`, `packages` for the result, and `stage`,
# a folder that is removed at the end.
start_package() {
    umask 022
    version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
    mkdir -p "${CARGO_TARGET_DIR:-target}/packages"
    built=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
    packages=$built/packages
    stage=$(mktemp -d)
    trap 'rm -rf "$stage"' EXIT
}
