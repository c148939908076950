#!/bin/bash
# Builds the bundle that the installer, the updater and the image all take: the application, its locked packages
# and its compiled kernels. usage: build-bundle.sh [bookworm|trixie], the Debian release under the target system.
set -euo pipefail
# shellcheck source=device/image/common.sh
. "$(dirname "$0")/image/common.sh"

SUITE=${1:-bookworm}
case $SUITE in
    bookworm) PYTHON=3.11 ;;
    trixie) PYTHON=3.13 ;;
    *) die "$SUITE is neither bookworm nor trixie" ;;
esac
RELEASE=$BUILD/release-$SUITE
KERNELS=$BUILD/kernels-$SUITE
CURRENT=/opt/ctg-edge/current

# Nothing can write byte code on the box, and without it every start would parse every module.
byte_compile() {
    in_root "$ROOT" "$1:$CURRENT/lib" -- python3 -m compileall -q --invalidation-mode unchecked-hash "$CURRENT/lib/$2"
}

add_packages() {
    local packages
    packages=$BUILD/packages-$SUITE-$(digest <"$DEVICE/requirements.lock")
    if [ ! -d "$packages" ]; then
        say "Installing the locked wheels"
        rm -rf "$packages.partial"
        "$UV" pip install -q --python "$BUILD/tools/bin/python" --target "$packages.partial" --link-mode copy \
            --require-hashes --only-binary :all: --python-platform "$WHEEL_PLATFORM" --python-version "$PYTHON" \
            -r "$DEVICE/requirements.lock"
        # The scripts name this machine's Python.
        rm -rf "$packages.partial"/{bin,.lock}
        find "$packages.partial" -type d -name tests -prune -exec rm -rf {} +
        byte_compile "$packages.partial" ""
        mv "$packages.partial" "$packages"
    fi
    cp -a "$packages" "$RELEASE/lib"
}

add_application() {
    say "Adding the application"
    tar -C "$REPO/edge" --exclude=__pycache__ -c ctg_edge | tar -C "$RELEASE/lib" --no-same-owner -x
    byte_compile "$RELEASE/lib" ctg_edge
    cp -RP "$DEVICE"/release/* "$DEVICE/system" "$DEVICE/ctg-edge.toml" "$RELEASE/"
}

# The cache is kept between builds, so only a kernel whose source changed is compiled again.
add_kernels() {
    local folder
    say "Compiling the kernels for arm64"
    mkdir -p "$KERNELS" "$RELEASE/kernels"
    folder=$(in_root "$ROOT" "$RELEASE:$CURRENT" "$KERNELS:/mnt" -- env NUMBA_CACHE_DIR=/mnt "$CURRENT/bin/python" -c '
import os
from ctg_edge.startup import kernel_cache
kernel_cache.fill()
assert kernel_cache.prepare(), "the kernels were not sealed"
print(os.path.basename(os.environ["NUMBA_CACHE_DIR"]))')
    cp -R "$KERNELS/$folder" "$RELEASE/kernels/"
}

seal() {
    cd "$RELEASE"
    chmod -R a+rX,go-w .
    echo "$PYTHON" >PYTHON
    find . -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum >"$RELEASE.sums"
    VERSION=$(sed -n 's/^__version__ = "\(.*\)"/\1/p' lib/ctg_edge/__init__.py)-$(digest <"$RELEASE.sums" | cut -c1-8)
    echo "$VERSION" >VERSION
    sha256sum ./VERSION | cat "$RELEASE.sums" - >SHA256SUMS
    rm "$RELEASE.sums"
}

pack() {
    local name=ctg-edge-$VERSION-$SUITE-arm64
    mkdir -p "$OUT"
    cd "$OUT"
    rm -f ctg-edge-*-"$SUITE"-arm64.tar.gz*
    tar -C "$RELEASE" --owner=0 --group=0 --numeric-owner --sort=name --transform "s,^\.,$name,S" -c . |
        gzip -3 >"$name.tar.gz"
    sha256sum "$name.tar.gz" >"$name.tar.gz.sha256"
    say "Wrote $OUT/$name.tar.gz"
}

need_arm64
need_uv
debian_root python "$SUITE" python3 libstdc++6
rm -rf "$RELEASE"
mkdir -p "$RELEASE"
add_packages
add_application
add_kernels
seal
"$DEVICE/image/check-clean.sh" "$RELEASE"
pack
