"""WFDB records, as PhysioNet serves them: a `.hea` header, and the signal files that it names."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable, check_duration, check_rate, check_size
from ctg_edge.recordings.names import assign, scale_of, unread
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import CHANNELS
from ctg_edge.recordings.resampling import to_4_hz
from ctg_edge.recordings.text import open_text
from ctg_edge.recordings.wfdb_header import Header, parse_header

_MAX_HEADER_BYTES = 10**6
_PACKED = 212
_THREE_BYTES = 24
_FORMATS = {
    16: ("<i2", 16),
    61: (">i2", 16),
    160: ("<u2", 16),
    80: ("u1", 8),
    _THREE_BYTES: ("u1", 24),
    32: ("<i4", 32),
    _PACKED: ("u1", 12),
}
"""For each storage format, its NumPy type and its bits a sample. The lowest code means an invalid sample."""


def beside(path: Path, name: str) -> Path | None:
    """The file of that name in the same folder, in whatever letter case a FAT drive has left it."""
    exact = path.parent / name.replace("\0", "")
    if exact.exists():
        return exact
    others = path.parent.iterdir() if path.parent.is_dir() else ()
    return next((other for other in others if other.name.lower() == name.lower()), None)


def has_header(path: Path) -> bool:
    """Whether a header beside this file makes it a record's samples. A MATLAB file must be named in it."""
    header_path = beside(path, f"{path.stem}.hea")
    if header_path is None or path.suffix.lower() != ".mat":
        return header_path is not None
    return check_size(header_path) <= _MAX_HEADER_BYTES and b".mat" in header_path.read_bytes().lower()


def read(path: Path, options: ReadOptions) -> Contents:
    header_path = path if path.suffix.lower() == ".hea" else beside(path, f"{path.stem}.hea")
    if header_path is None:
        raise Unreadable(f"its header {path.stem}.hea is missing; a WFDB record needs both files")
    if check_size(header_path) > _MAX_HEADER_BYTES:
        raise Unreadable(f"{header_path.name} is too large to be a WFDB header")
    with open_text(header_path, options.encoding) as text:
        header = parse_header(text.read())
    check_rate(header.rate_hz)
    check_duration(header.frames / header.rate_hz)
    names = [signal.name for signal in header.signals]
    roles = assign(names, options.columns, options.channel)
    signals = {role: _signal(header_path, header, role, index) for role, index in roles.items() if role in CHANNELS}
    origins = {role: repr(names[roles[role]]) for role in signals}
    return Contents(
        f"WFDB at {header.rate_hz:g} Hz",
        signals,
        origins,
        header.comments,
        unread(names, roles),
        rate_hz=header.rate_hz,
    )


def _signal(header_path: Path, header: Header, role: str, index: int) -> NDArray[Any]:
    signal = header.signals[index]
    if signal.format not in _FORMATS:
        raise Unreadable(f"WFDB format {signal.format} is not supported, only {', '.join(map(str, sorted(_FORMATS)))}")
    # A pair that was renamed still has the old name inside its header.
    path = beside(header_path, Path(signal.file).name)
    if path is None and all(other.file == signal.file for other in header.signals):
        path = beside(header_path, header_path.stem + (Path(signal.file).suffix or ".dat"))
    if path is None:
        raise Unreadable(f"its signal file {signal.file[:60]!r} is missing; a WFDB record needs both files")

    widths = [other.per_frame if other.file == signal.file else 0 for other in header.signals]
    width, column = sum(widths), sum(widths[:index])
    bits = _FORMATS[signal.format][1]
    held = max(check_size(path) - signal.offset_bytes, 0) * 8 // bits // width
    if held < header.frames:
        raise Unreadable(f"{path.name} is cut short: it holds {held} of the header's {header.frames} samples")
    frames = header.frames or held
    check_duration(frames / header.rate_hz)

    table = _codes(path, signal.format, signal.offset_bytes, frames * width).reshape(frames, width)
    codes = table[signal.skew :, column : column + signal.per_frame].ravel()
    codes = to_4_hz(codes, header.rate_hz * signal.per_frame)
    scale = scale_of(role, signal.unit) / signal.gain
    return np.where(codes == -(1 << bits - 1), 0.0, (codes.astype(np.float64) - signal.baseline) * scale)


def _codes(path: Path, storage: int, offset_bytes: int, count: int) -> NDArray[Any]:
    dtype, bits = _FORMATS[storage]
    if storage == _THREE_BYTES:
        triples = np.fromfile(path, dtype, 3 * count, offset=offset_bytes).reshape(-1, 3)
        return np.asarray(np.pad(triples, ((0, 0), (1, 0))).view("<i4").ravel() >> 8)
    if storage != _PACKED:
        codes = np.fromfile(path, dtype, count, offset=offset_bytes)
        return codes.astype(np.int32) - (1 << bits - 1) if codes.dtype.kind == "u" else codes
    # Two samples share three bytes, and the middle one holds the high four bits of both.
    packed = np.fromfile(path, dtype, (count * 3 + 1) // 2, offset=offset_bytes)
    first, middle, last = np.pad(packed, (0, -len(packed) % 3)).reshape(-1, 3).T.astype(np.int16)
    pairs = np.column_stack([first | (middle & 0x0F) << 8, last | (middle & 0xF0) << 4])
    return (pairs.ravel()[:count] ^ 0x800) - 0x800
