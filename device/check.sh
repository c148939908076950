#!/bin/bash
# The quick checks: shellcheck on every script, and systemd-analyze verify on every unit.
# It needs the packages shellcheck and systemd. tests/device checks the settings file.
set -euo pipefail
cd "$(dirname "$0")/.."

mapfile -t scripts < <(grep -rlE '^(#!/bin/(ba)?sh|# shellcheck shell=)' device)
shellcheck --external-sources "${scripts[@]}"

# A scratch root with the units, systemd's own, and a stand-in for each program that is not in these folders.
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
cp -RP device/system/. device/image/files/. "$root"
mkdir -p "$root"/{usr/lib/systemd,opt/ctg-edge/current,sbin}
cp -RP /lib/systemd/system "$root/usr/lib/systemd/"
cp -R device/release/bin "$root/opt/ctg-edge/current/"
ln -s usr/lib "$root/lib"
units=("$root"/etc/systemd/system/*.{service,socket})
# An unknown key is only a warning to systemd-analyze, so any output at all is a failure.
complaints=$(systemd-analyze verify --root="$root" --man=no --recursive-errors=no "${units[@]##*/}" 2>&1) ||
    complaints+=" (failed)"
[ -z "$complaints" ] || { echo "$complaints" >&2; exit 1; }
echo "${#scripts[@]} scripts and ${#units[@]} units are clean"
