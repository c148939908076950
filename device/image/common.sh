# shellcheck shell=bash
# What the build scripts share. They run as root on Debian or Ubuntu, and keep their slow stages under build/.

REPO=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
DEVICE=$REPO/device
BUILD=${CTG_BUILD_DIR:-$REPO/build}
export WHEEL_PLATFORM=aarch64-manylinux_2_28 OUT=$BUILD/out
umask 022

say() { printf '[%4ds] %s\n' "$SECONDS" "$*" >&2; }
die() { echo "${0##*/}: $*" >&2; exit 1; }
digest() { sha256sum | cut -c1-12; }

need_packages() {
    [ "$(id -u)" = 0 ] || die "run this as root: it installs packages and enters arm64 roots"
    local package missing=()
    for package; do
        [ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing ${missing[*]}"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_arm64() {
    need_packages mmdebstrap arch-test debian-archive-keyring
    arch-test arm64 >/dev/null && return
    need_packages qemu-user-static binfmt-support
    update-binfmts --enable qemu-aarch64
    arch-test arm64 >/dev/null || die "this kernel cannot run arm64 programs: it needs binfmt_misc"
}

# debian_root NAME SUITE PACKAGE...: sets ROOT to an arm64 Debian root, which is built once for each package list.
debian_root() {
    local name=$1 suite=$2
    shift 2
    ROOT=$BUILD/roots/$name-$suite-$(echo "$@" | digest)
    [ ! -d "$ROOT" ] || return 0
    say "Building the $name root from Debian $suite (log: $ROOT.log)"
    mkdir -p "$BUILD/roots"
    rm -rf --one-file-system "$ROOT.partial"
    # The kernel's package makes the initramfs, which is most of the work. The hook spares it being made again.
    # shellcheck disable=SC2016
    mmdebstrap --architectures=arm64 --variant=apt --components=main,non-free-firmware --include="$*" \
        --dpkgopt='path-exclude=/usr/share/man/*' --dpkgopt='path-exclude=/usr/share/locale/*' \
        --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-include=/usr/share/doc/*/copyright' \
        --dpkgopt=force-confold --essential-hook='mkdir "$1/etc/initramfs-tools" &&
            echo update_initramfs=no >"$1/etc/initramfs-tools/update-initramfs.conf"' \
        "$suite" "$ROOT.partial" >"$ROOT.log" 2>&1 || die "mmdebstrap failed: see $ROOT.log"
    mv "$ROOT.partial" "$ROOT"
}

system_root() {
    local packages
    mapfile -t packages < <(grep -v '^#' "$DEVICE/image/packages.txt")
    debian_root system bookworm "${packages[@]}"
}

# in_root ROOT [FOLDER:PLACE]... -- COMMAND...: runs a command in a root. Its mounts and processes end with it, and
# it sees neither this machine's environment nor its network.
in_root() {
    unshare --mount --pid --net --fork --kill-child "$DEVICE/image/enter.sh" "$@"
}

need_uv() {
    UV=$BUILD/tools/bin/uv
    [ ! -x "$UV" ] || return 0
    need_packages python3-venv
    python3 -m venv "$BUILD/tools"
    "$BUILD/tools/bin/pip" install -q uv >&2
}
