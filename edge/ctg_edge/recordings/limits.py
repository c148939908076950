"""The largest input that is read. Each limit is checked before memory is spent on what it limits."""

from pathlib import Path

from ctg_edge.errors import InputError

MAX_HOURS = 240
MAX_FILE_MB = 512
MAX_JSON_MB = 128
"""JSON is parsed whole, into several times its size."""
MIN_RATE_HZ = 1.0
MAX_RATE_HZ = 1000.0
FASTEST_USUAL_HZ = 16


class Unreadable(Exception):
    """A cause, without the file's name: `read_recording` adds that and raises `InputError`."""


def check_size(path: Path) -> int:
    """The size in bytes of a file that is neither too large nor a device or pipe, which might never end."""
    size = path.stat().st_size
    if not path.is_file():
        raise InputError(f"{path}: {'a folder, not a recording' if path.is_dir() else 'not a regular file'}")
    if size > MAX_FILE_MB * 10**6:
        raise InputError(f"{path}: {size / 10**6:.0f} MB is over the limit of {MAX_FILE_MB} MB")
    return size


def check_unpacked_size(size: int) -> None:
    if size > MAX_FILE_MB * 10**6:
        raise Unreadable(f"unpacked, it is over the limit of {MAX_FILE_MB} MB")


def check_duration(duration_s: float) -> None:
    if not duration_s <= MAX_HOURS * 3600:
        raise Unreadable(f"it spans {duration_s / 3600:.6g} h, over the limit of {MAX_HOURS} h")


def check_rate(rate_hz: float) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise Unreadable(f"a sampling rate of {rate_hz:g} Hz is outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz")
