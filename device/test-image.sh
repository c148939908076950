#!/bin/bash
# Boots the built image under QEMU and tests it. usage: test-image.sh [--full]
set -euo pipefail
# shellcheck source=device/image/common.sh
. "$(dirname "$0")/image/common.sh"

image=$(compgen -G "$OUT/ctg-edge-*-pi4.img.zst") || die "there is no image in $OUT: run make image first"
need_packages qemu-system-arm mtools zstd
need_uv
"$UV" pip install -q --python "$BUILD/tools/bin/python" --require-hashes -r "$DEVICE/requirements.lock"
(cd "$OUT" && sha256sum --quiet --check "$image.sha256")
PYTHONPATH=$REPO/edge:$DEVICE exec "$BUILD/tools/bin/python" -m image_test "$image" "$BUILD/image-test" "$@"
