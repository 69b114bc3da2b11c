# shellcheck shell=bash
# Sourced by the other scripts. Installs what is missing, and says so.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
target=${CARGO_TARGET_DIR:-$PWD/target}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Arguments are Debian packages.
need() {
    local package missing=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; make sure that the equivalents of these are installed: $*" >&2
        return
    fi
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -eq 0 ] && return
    echo "Installing with apt-get: ${missing[*]}" >&2
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# HiGHS is C++, built with CMake and bound with libclang.
need_build_tools() {
    need g++ make cmake libclang-dev
}

need_java() {
    need libjna-java
    command -v javac >/dev/null || need default-jdk-headless
}

# Puts a virtual environment with tests/system/requirements.txt on the PATH.
need_python_tools() {
    local environment=$target/python
    if ! cmp -s tests/system/requirements.txt "$environment/requirements.txt"; then
        echo "Installing Python tools into $environment" >&2
        python3 -c 'import ensurepip' 2>/dev/null || need python3-venv
        python3 -m venv "$environment"
        "$environment/bin/pip" install -q --disable-pip-version-check -r tests/system/requirements.txt
        cp tests/system/requirements.txt "$environment/"
    fi
    PATH=$environment/bin:$PATH
}
