# shellcheck shell=bash
# What the scripts share: the packages they need, and how to build.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(
    autoconf automake gcc libc6-dev make pkg-config fuse3 libfuse3-dev uuid-dev libblkid-dev
    libsqlite3-dev libuv1-dev libjansson-dev libedit-dev libcups2-dev libcurl4-openssl-dev
)
test_packages=(
    attr check cups-daemon e2fsprogs etcd-client etcd-server git iproute2 openssl python3-pytest
    python3-pytest-xdist qemu-utils rsync sqlite3 tzdata vim-tiny
)
lint_packages=(clang-format clang-tidy pyflakes3 shellcheck)
package_packages=(build-essential debhelper xz-utils)
install_test_packages=(bash-completion lintian man-db sudo systemd)

fail() {
    echo "$1" >&2
    exit 1
}

# install_packages build|package|test|lint [PACKAGE]...: installs what is missing for that purpose.
install_packages() {
    local wanted=("${build_packages[@]}" "${@:2}") missing=() as_root=() package
    case $1 in
    package) wanted+=("${package_packages[@]}") ;;
    test) wanted+=("${test_packages[@]}" "${package_packages[@]}" "${install_test_packages[@]}") ;;
    lint) wanted+=("${test_packages[@]}" "${lint_packages[@]}") ;;
    esac
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; assuming the equivalents of: ${wanted[*]}" >&2
        return
    fi
    for package in "${wanted[@]}"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null ||
            fail "Packages are missing, and so is sudo. As root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get -qq update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

bootstrap() {
    [[ -x $top/configure ]] || (cd "$top" && autoreconf --install)
}

# configure NAME [ARGUMENT]...: prepares build/NAME, unless that has been done.
configure() {
    local directory=$top/build/$1
    shift
    bootstrap
    mkdir -p "$directory"
    [[ -f $directory/Makefile ]] || (cd "$directory" && ../../configure --quiet "$@")
}

# build NAME [TARGET]...
build() {
    make -C "$top/build/$1" --no-print-directory --silent -j"$(nproc)" "${@:2}"
}
