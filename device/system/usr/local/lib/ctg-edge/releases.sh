# shellcheck shell=bash
# What the installer and the updater share. Releases lie side by side, and the link `current` names the one in use.

APP=/opt/ctg-edge
export BOOT=/boot/firmware
export SERVICES=(ctg-edge-annunciator.service ctg-edge.service)
CASE_IS_OPEN=10

say() { echo "$*" >&2; }
die() { say "${0##*/}: $*"; exit 1; }
systemd_is_running() { [ -d /run/systemd/system ]; }

take_lock() {
    [ "$(id -u)" = 0 ] || die "run this as root"
    exec 9>/run/ctg-edge-releases.lock
    flock -n 9 || die "another installation or update is under way"
}

# verify_release FOLDER: prints what is wrong, if anything is.
verify_release() {
    local python
    python=$(python3 -c 'import sys; print("%d.%d" % sys.version_info[:2])' 2>/dev/null) || python=none
    if ! (cd "$1" && sha256sum --quiet --strict --check SHA256SUMS && grep -Eqx '[0-9][0-9A-Za-z.+-]*' VERSION) >&2; then
        echo "its files do not match their checksums"
    elif [ "$(cat "$1/PYTHON")" != "$python" ]; then
        echo "it is for Python $(cat "$1/PYTHON"), and this system has $python"
    fi
}

# point LINK TARGET: one rename, so that a power cut leaves the old link or the new.
point() {
    ln -sfn "$2" "$APP/$1.new"
    sync -f "$APP/"
    mv -T "$APP/$1.new" "$APP/$1"
    sync -f "$APP/"
}

# keep_only RELEASE...: deletes the others.
keep_only() {
    local folder
    for folder in "$APP"/releases/*; do
        [[ " $* " == *" releases/${folder##*/} "* ]] || rm -rf "$folder"
    done
}

as_runtime() { setpriv --reuid=ctg-edge --regid=ctg-edge --init-groups "$@" 9>&-; }

# ask QUESTION: puts it to the release in use.
ask() { as_runtime env -i -C / HOME=/tmp "$APP/current/bin/python" -m ctg_edge.appliance "$1"; }

# A release too broken to answer monitors nobody, and must not block its own repair.
case_is_open() {
    local status=0
    [ -e "$APP/current" ] || return 1
    ask case || status=$?
    [ "$status" = "$CASE_IS_OPEN" ]
}
