# shellcheck shell=bash
# Sourced after setup.sh. Cross-builds the command and the library for Windows x86-64 with MinGW.

triple=x86_64-pc-windows-gnu
mingw=x86_64-w64-mingw32
windows=${target:?}/windows
# shellcheck disable=SC2034 # The scripts that source this one use it.
windows_build=$windows/build/$triple/release

# Prints the dependencies of a Debian package whose names match a pattern.
dependencies() {
    apt-cache depends "$1" | awk -v pattern="$2" '$1 == "Depends:" && $2 ~ pattern { print $2 }'
}

# Unpacks Debian's Rust with the source of its standard library. Installing it would displace the usual toolchain.
need_debian_rust() {
    local runtime libraries
    [ -d "$windows/rust" ] && return
    echo "Unpacking Debian's Rust into $windows/rust" >&2
    as_root apt-get update -qq
    runtime=$(dependencies libstd-rust-web-dev '^libstd-rust-web-')
    mapfile -t libraries < <(dependencies "$runtime" '^lib'; dependencies cargo-web '^lib')
    need "${libraries[@]}"

    rm -rf "$windows/unpacking"
    mkdir -p "$windows/unpacking"
    (
        cd "$windows/unpacking" || exit
        apt-get download -qq -o APT::Sandbox::User=root rustc-web cargo-web libstd-rust-web-dev rust-web-src "$runtime"
        for package in *.deb; do dpkg -x "$package" rust; done
    )
    mv "$windows/unpacking/rust" "$windows/rust"
    rm -r "$windows/unpacking"
}

# Runs cargo with a standard library for Windows: rustup's where it is installed, and else one built from source.
windows_cargo() {
    local prefix=$windows/rust/usr
    if [ -d "$(rustc --print target-libdir --target $triple)" ]; then
        cargo "$@"
        return
    fi
    need_debian_rust
    PATH=$prefix/bin:$PATH LD_LIBRARY_PATH=$prefix/lib/x86_64-linux-gnu:$prefix/lib RUSTC_BOOTSTRAP=1 \
        "$prefix/bin/cargo" "$@" -Zbuild-std=std,panic_unwind
}

# The linker prefers a DLL to an archive in the same folder, and Windows has none of MinGW's DLLs.
# So a folder with only the archives goes first in its search.
link_runtimes_statically() {
    local archive
    mkdir -p "$windows/static"
    for archive in libstdc++.a libpthread.a libwinpthread.a; do
        ln -sf "$($mingw-g++-posix -print-file-name=$archive)" "$windows/static/"
    done
    export CARGO_ENCODED_RUSTFLAGS=-Lnative=$windows/static
}

# Leaves varislot.exe, varislot.dll and libvarislot.dll.a in $windows_build.
build_for_windows() (
    need_build_tools
    need g++-mingw-w64-x86-64-posix
    link_runtimes_statically

    # HiGHS uses std::thread, which only the posix thread model has.
    export CC_x86_64_pc_windows_gnu=$mingw-gcc-posix
    export CXX_x86_64_pc_windows_gnu=$mingw-g++-posix
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=$mingw-gcc-posix
    export BINDGEN_EXTRA_CLANG_ARGS_x86_64_pc_windows_gnu=-I/usr/$mingw/include
    export CARGO_TARGET_DIR=$windows/build
    windows_cargo build --release --locked --quiet --target $triple -p varislot-cli -p varislot-plugin
)

# For the runtimes that are linked in.
mingw_notices() {
    printf '\n%s\n' "The Windows build includes GCC's runtime libraries (GPL-3.0 with the GCC Runtime Library Exception)" \
        "and the runtime and winpthreads of MinGW-w64:"
    cat /usr/share/doc/mingw-w64-common/copyright
}
