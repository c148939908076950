#!/bin/bash
# Fails if a tree holds anything of the machine that built it, or a way to log in. usage: check-clean.sh TREE
# It names the files and never what it found in them.
set -euo pipefail
# shellcheck source=device/image/common.sh
. "$(dirname "$0")/common.sh"
shopt -s nullglob

hosts() { { grep -Eo '[a-z]+://[^ /"]+' || true; } | sed -E 's,.*[/@],,' | sort -u; }

# Looked for in every file.
marks() {
    printf '%s\n' "$REPO/device" "$REPO/edge" "$BUILD/"
    cat /etc/machine-id 2>/dev/null || true
    { env | grep -Ei '^(https?_proxy|all_proxy|(pip|uv)_[a-z_]*index[a-z_]*)=' || true; } | hosts |
        { grep -Ev '^(localhost|127\.0\.0\.1|pypi\.org)$' || true; }
}

# Debian's own programs mention its mirrors, so these are looked for only where a setting could be.
mirrors() {
    { cat /etc/apt/sources.list /etc/apt/sources.list.d/* 2>/dev/null || true; } | { grep -v '^#' || true; } | hosts
}

findings() {
    local file
    for file in etc/resolv.conf etc/machine-id etc/apt/sources.list etc/apt/sources.list.d/* etc/apt/auth.conf \
        etc/apt/auth.conf.d/* etc/ssh/ssh_host_* etc/pip.conf \
        var/lib/systemd/random-seed usr/local/share/ca-certificates/* etc/ssl/private/*; do
        [ ! -s "$file" ] || echo "$file"
    done
    find . \( -path '*/.ssh/*' -o -name .netrc -o -name .gnupg -o -name direct_url.json -o -name 'qemu-*-static' \) -print
    LC_ALL=C grep -rlF -D skip -f <(marks | grep .) . || true
    if [ -d etc ]; then
        LC_ALL=C grep -rlF -f <(mirrors) etc/apt var/lib/apt var/log 2>/dev/null || true
        grep -rlE 'BEGIN [A-Z ]*(PRIVATE KEY|CERTIFICATE)' etc 2>/dev/null || true
        ! grep -qEv '^[^:]*:[*!]' etc/shadow 2>/dev/null || echo "etc/shadow (an account is not locked)"
    fi
}

cd "$1"
found=$(findings | sort -u)
[ -z "$found" ] || die "these must not be shipped, in $1:"$'\n'"$found"
