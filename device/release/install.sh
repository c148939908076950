#!/bin/bash
# Installs the release that it lies in on 64-bit Raspberry Pi OS, with no network. The card image is made by it too.
# usage: sudo ./install.sh [--uninstall]
set -euo pipefail
umask 022
HERE=$(cd "$(dirname "$0")" && pwd -P)
# shellcheck source=device/system/usr/local/lib/ctg-edge/releases.sh
. "$HERE/system/usr/local/lib/ctg-edge/releases.sh"

KIOSK=ctg-edge-kiosk.service
UNITS=("${SERVICES[@]}" ctg-edge-clock.socket ctg-edge-recover.service ctg-edge-update.service)
# Raspberry Pi OS leaves the memory controller off, and the units' memory caps would then do nothing.
KERNEL_OPTIONS=" cgroup_enable=memory consoleblank=0"

check_system() {
    local architecture fault
    # Not uname: 32-bit Raspberry Pi OS runs a 64-bit kernel on a Pi 4.
    architecture=$(dpkg --print-architecture)
    case $architecture in
        arm64) ;;
        armhf | armel | i386)
            die "this is a 32-bit system ($architecture), for which Numba and onnxruntime are not built." \
                "Write 64-bit Raspberry Pi OS to the card." ;;
        *) die "this bundle is for arm64, and this system is $architecture" ;;
    esac
    [ -d "$BOOT" ] || die "there is no $BOOT: this needs Raspberry Pi OS 12 (bookworm) or later"
    fault=$(verify_release "$HERE")
    [ -z "$fault" ] || die "this bundle cannot be installed: $fault"
}

remove_system_files() {
    local file
    [ -f "$APP/system-files" ] || return 0
    while read -r file; do
        rm -f "$file"
        [[ $file != /etc/systemd/*.d/* && $file != */ctg-edge/* ]] || rmdir "${file%/*}" 2>/dev/null || true
    done <"$APP/system-files"
}

install_system_files() {
    local file
    remove_system_files
    (cd "$HERE/system" && find . ! -type d | cut -c2-) >"$APP/system-files"
    while read -r file; do
        mkdir -p "${file%/*}"
        cp -P --remove-destination --preserve=mode "$HERE/system$file" "$file"
    done <"$APP/system-files"
    systemd-sysusers ctg-edge.conf
    systemd-tmpfiles --create ctg-edge.conf
}

install_release() {
    local release
    release=releases/$(cat "$HERE/VERSION")
    if [ ! -d "$APP/$release" ] || [ -n "$(verify_release "$APP/$release" 2>/dev/null)" ]; then
        rm -rf "${APP:?}/stage"
        cp -RP --preserve=mode "$HERE" "$APP/stage"
        chmod -R a+rX,go-w "$APP/stage"
        rm -rf "${APP:?}/$release"
        mv -T "$APP/stage" "$APP/$release"
    fi
    rm -f "$APP/fallback"
    point current "$release"
    keep_only "$release"
}

install() {
    check_system
    ! case_is_open || die "a case is open: end it on the screen (Patient > End case), and run this again"
    mkdir -p "$APP/releases"
    install_release
    install_system_files
    [ -e "$BOOT/ctg-edge.toml" ] || sed 's/$/\r/' "$HERE/ctg-edge.toml" >"$BOOT/ctg-edge.toml"
    if [ -f "$BOOT/cmdline.txt" ] && ! grep -qF -- "$KERNEL_OPTIONS" "$BOOT/cmdline.txt"; then
        sed -i -E "1s/\r?\$/$KERNEL_OPTIONS&/" "$BOOT/cmdline.txt"
    fi
    systemctl --quiet enable "${UNITS[@]}"
    if hash cage seatd chromium 2>/dev/null; then
        systemctl --quiet enable "$KIOSK"
    else
        say "No kiosk: it needs the packages cage, seatd and chromium. Install them and run this again, or open"
        say "http://127.0.0.1:8350 in the desktop's browser."
    fi
    command -v aplay >/dev/null || say "No sound: it needs the package alsa-utils."
    if systemd_is_running; then
        udevadm control --reload
        udevadm trigger --subsystem-match=tty --subsystem-match=gpio
        systemctl daemon-reload
        systemctl restart ctg-edge-clock.socket "${SERVICES[@]}"
    fi
    sync
    say "Installed $(cat "$HERE/VERSION"). The settings are in $BOOT/ctg-edge.toml."
    say "Reboot for the kiosk, the watchdog and the memory caps, then run: sudo ctg-edge doctor"
}

uninstall() {
    ! case_is_open || die "a case is open: end it on the screen (Patient > End case), and run this again"
    if [ -f "$APP/system-files" ]; then
        ! systemd_is_running || systemctl stop "${UNITS[@]}" "$KIOSK"
        systemctl --quiet disable "${UNITS[@]}" "$KIOSK"
    fi
    remove_system_files
    [ ! -f "$BOOT/cmdline.txt" ] || sed -i "1s/$KERNEL_OPTIONS//" "$BOOT/cmdline.txt"
    rm -rf "$APP" /var/lib/ctg-edge/{kernels,zone}
    rmdir /media/ctg-edge 2>/dev/null || true
    ! systemd_is_running || systemctl daemon-reload
    say "Uninstalled. The cases in /var/lib/ctg-edge, the settings file and the two locked accounts are kept."
}

case "$*" in
    "") take_lock; install ;;
    --uninstall) take_lock; uninstall ;;
    *) say "usage: sudo $0 [--uninstall]"; exit 2 ;;
esac
