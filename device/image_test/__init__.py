"""Boots the card image under QEMU and tests it. `device/test-image.sh` runs this."""
