#!/bin/bash
# The inside of common.sh's in_root, in new namespaces.
set -euo pipefail
root=$1
shift
mount -t proc proc "$root/proc"
for folder in dev run tmp; do mount -t tmpfs tmpfs "$root/$folder"; done
for node in null zero random urandom; do cp -a "/dev/$node" "$root/dev/"; done
mkdir "$root/dev/shm"
ln -s /proc/self/fd "$root/dev/fd"
# Under emulation onnxruntime crashes on import if it reads the host's processor here.
for ((core = 0; core < $(nproc --all); core++)); do
    printf '%s\t: %s\n' processor "$core" Features 'fp asimd evtstrm crc32 cpuid' 'CPU implementer' 0x41 \
        'CPU architecture' 8 'CPU variant' 0x0 'CPU part' 0xd08 'CPU revision' 3
    echo
done >"$root/run/cpuinfo"
mount --bind "$root/run/cpuinfo" "$root/proc/cpuinfo"
while [ "$1" != -- ]; do
    mkdir -p "$root${1##*:}"
    mount --bind "${1%:*}" "$root${1##*:}"
    shift
done
shift
exec env -i PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin LANG=C.UTF-8 HOME=/tmp QEMU_CPU=cortex-a72 \
    chroot "$root" "$@"
