"""The text half of a WFDB record: https://physionet.org/physiotools/wag/header-5.htm."""

import math
import re
from dataclasses import dataclass

from ctg_edge.recordings.limits import Unreadable

_DEFAULT_RATE_HZ = 250.0
_DEFAULT_GAIN = 200.0
_FORMAT = re.compile(r"(\d{1,3})(?:x([1-9]\d{0,3}))?(?::(\d{1,9}))?(?:\+(\d{1,12}))?")
_GAIN = re.compile(r"([^(/]+)(?:\((-?\d{1,10})\))?(?:/(.*))?")


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: int
    per_frame: int
    skew: int
    offset_bytes: int
    gain: float
    baseline: int
    unit: str
    name: str


@dataclass(frozen=True)
class Header:
    rate_hz: float
    frames: int
    """0 where the header leaves the length to the signal file."""
    signals: list[SignalLine]
    comments: dict[str, str]


def parse_header(text: str) -> Header:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    fields = [line for line in lines if not line.startswith("#")]
    if not fields:
        raise Unreadable("the WFDB header has no record line")
    record = fields[0].split()
    if "/" in record[0]:
        raise Unreadable("multi-segment WFDB records are not supported; give one segment's header")
    try:
        count = int(record[1])
        rate_hz = float(record[2].split("/")[0]) if len(record) > 2 else _DEFAULT_RATE_HZ
        frames = int(record[3]) if len(record) > 3 else 0
    except (ValueError, IndexError):
        raise Unreadable(f"{fields[0][:60]!r} is not a WFDB record line") from None
    if not 0 < count < len(fields) or not 0 <= frames < 2**63:
        raise Unreadable(f"the header promises {count} signals of {frames} samples, and describes {len(fields) - 1}")
    comments = dict(filter(None, (_comment(line) for line in lines if line.startswith("#"))))
    return Header(rate_hz, frames, [_signal(line) for line in fields[1 : count + 1]], comments)


def _signal(line: str) -> SignalLine:
    file, layout, scale, _, zero, _, _, _, name = (line.split(maxsplit=8) + [""] * 8)[:9]
    stored, scaled = _FORMAT.fullmatch(layout), _GAIN.fullmatch(scale or "0")
    malformed = Unreadable(f"{line[:60]!r} is not a WFDB signal line")
    if not stored or not scaled:
        raise malformed
    try:
        gain, baseline = float(scaled[1]) or _DEFAULT_GAIN, int(scaled[2] or zero or 0)
    except ValueError:
        raise malformed from None
    if not math.isfinite(gain) or abs(baseline) > 2**31:
        raise malformed
    code, per_frame, skew, offset = (int(part or 0) for part in stored.groups())
    return SignalLine(file, code, per_frame or 1, skew, offset, gain, baseline, scaled[3] or "", name)


def _comment(line: str) -> tuple[str, str] | None:
    """`#name: value`, or CTU-UHB's `#name   value`, whose names hold spaces. `#--` starts a heading."""
    body = line.lstrip("# \t")
    parts = body.split(": ", 1) if ": " in body else body.rsplit(maxsplit=1)
    return (parts[0].strip(), parts[1].strip()) if len(parts) == 2 and not body.startswith("-") else None
