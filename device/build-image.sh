#!/bin/bash
# Builds the card image for the Raspberry Pi 4: a Debian root, the bundle put in by its own installer, and image/files.
set -euo pipefail
# shellcheck source=device/image/common.sh
. "$(dirname "$0")/image/common.sh"

TREE=$BUILD/tree
RELEASE=$BUILD/release-bookworm
CARD=$BUILD/card.img
# In MiB. The boot partition has room for an update bundle; the data partition grows to fill the card.
BOOT_AT=4 BOOT_SIZE=508 ROOT_SPARE=192 DATA_SIZE=128
MASKED=(getty@.service serial-getty@.service console-getty.service ctrl-alt-del.target systemd-random-seed.service
    apt-daily.timer apt-daily-upgrade.timer dpkg-db-backup.timer e2scrub_all.timer e2scrub_reap.service
    alsa-restore.service alsa-state.service systemd-pstore.service)

make_boot_partition() {
    local boot=$TREE/boot/firmware
    rm -rf "$boot"
    mkdir "$boot"
    cp "$TREE"/usr/lib/raspi-firmware/{start4.elf,fixup4.dat} "$DEVICE"/image/boot/* "$boot/"
    cp "$TREE"/usr/share/doc/raspi-firmware/copyright "$boot/firmware-copyright.txt"
    cp "$TREE"/usr/lib/linux-image-*/broadcom/bcm2711-rpi-*.dtb "$boot/"
    mv "$TREE"/boot/vmlinuz-* "$boot/vmlinuz"
    mv "$TREE"/boot/initrd.img-* "$boot/initrd.img"
    rm -f "$TREE"/{vmlinuz,initrd.img}{,.old}
}

configure() {
    cp -RP "$DEVICE/image/files/." "$TREE/"
    in_root "$TREE" "$RELEASE:/mnt" -- /mnt/install.sh 2>"$BUILD/install.log" || die "$(cat "$BUILD/install.log")"
    in_root "$TREE" -- systemctl --quiet enable ctg-edge-data.service ctg-edge-console.service
    in_root "$TREE" -- systemctl --quiet mask "${MASKED[@]}"
    # What mmdebstrap took from this machine. An empty machine-id makes systemd draw a new one at each boot.
    rm -rf "$TREE"/etc/{resolv.conf,apt/sources.list,apt/sources.list.d/*,apt/apt.conf.d/*mmdebstrap*} \
        "$TREE"/var/{lib/dbus/machine-id,lib/apt/lists/*,cache/ldconfig/aux-cache}
    # Cleared of the build's logs, but left in place: systemd could not make them on a read-only root.
    find "$TREE/var/log" -type f -exec truncate -s 0 {} +
    rmdir "$TREE/var/log/journal"
    : >"$TREE/etc/machine-id"
    ln -s /etc/machine-id "$TREE/var/lib/dbus/machine-id"
    ln -s /var/lib/ctg-edge/journal "$TREE/var/log/journal"
}

list_contents() {
    echo "ctg-edge $VERSION"
    printf '\n# Python packages\n'
    grep -o '^[^ ]*==[^ ]*' "$DEVICE/requirements.lock"
    printf '\n# Debian packages\n'
    dpkg-query --admindir="$TREE/var/lib/dpkg" -W
}

make_card() {
    local root_at=$((BOOT_AT + BOOT_SIZE)) root_size data_at
    rm -rf "${BUILD:?}/boot" "$BUILD/data" "$CARD"
    mv "$TREE/boot/firmware" "$BUILD/boot"
    mkdir "$TREE/boot/firmware"
    cp -a "$TREE/var/lib/ctg-edge" "$BUILD/data"
    mkdir "$BUILD"/data/{journal,updates,updates.work}
    root_size=$(((($(du -sm "$TREE" | cut -f1) + ROOT_SPARE) / 4 + 1) * 4))
    data_at=$((root_at + root_size))
    truncate -s $((data_at + DATA_SIZE))M "$CARD"
    sfdisk -q "$CARD" <<END
start=${BOOT_AT}MiB, size=${BOOT_SIZE}MiB, type=c, bootable
start=${root_at}MiB, size=${root_size}MiB, type=83
start=${data_at}MiB, size=${DATA_SIZE}MiB, type=83
END
    mformat -i "$CARD@@${BOOT_AT}M" -F -T $((BOOT_SIZE * 2048)) -h 64 -s 32 -c 8 -H $((BOOT_AT * 2048)) -v CTG-BOOT
    mcopy -i "$CARD@@${BOOT_AT}M" "$BUILD"/boot/* ::
    mke2fs -qF -t ext4 -m 0 -O ^has_journal -L ctg-root -E offset=$((root_at << 20)),nodiscard -d "$TREE" \
        "$CARD" "${root_size}M"
    mke2fs -qF -t ext4 -T default -b 4096 -i 65536 -J size=32 -L ctg-data -E offset=$((data_at << 20)),nodiscard \
        -d "$BUILD/data" "$CARD" "${DATA_SIZE}M"
}

need_arm64
need_packages e2fsprogs fdisk mtools zstd
system_root
"$DEVICE/build-bundle.sh" bookworm
VERSION=$(cat "$RELEASE/VERSION")
NAME=ctg-edge-$VERSION-pi4

say "Assembling the root"
rm -rf --one-file-system "$TREE"
cp -a "$ROOT" "$TREE"
make_boot_partition
configure
"$DEVICE/image/check-clean.sh" "$TREE"
say "Writing the card"
make_card
say "Compressing it"
cd "$OUT"
rm -f ctg-edge-*-pi4.*
list_contents >"$NAME.contents.txt"
zstd -q -T0 -5 <"$CARD" >"$NAME.img.zst"
rm "$CARD"
sha256sum "$NAME.img.zst" >"$NAME.img.zst.sha256"
say "Wrote $OUT/$NAME.img.zst ($(du -m "$NAME.img.zst" | cut -f1) MiB)"
