#!/bin/bash
# Rewrites requirements.lock from pyproject.toml. Versions stay as they are unless --upgrade is given.
set -euo pipefail
# shellcheck source=device/image/common.sh
. "$(dirname "$0")/image/common.sh"

need_uv
"$UV" pip compile -q "$REPO/pyproject.toml" --extra gpio --generate-hashes --no-header --no-annotate \
    --python-platform "$WHEEL_PLATFORM" --python-version 3.11 --only-binary :all: -o "$DEVICE/requirements.lock" "$@"
