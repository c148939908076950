"""The topics, and the JSON that a bed publishes on them. The bounds here are what the ward view accepts."""

import re
import struct
import unicodedata
import zlib
from typing import Annotated

import msgspec
from msgspec import Meta

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Limits, Patient, Rates, Remark

ROOT = "ctg"
SHEET_S = 300
SHEETS = 144
"""Twelve hours. Sheet `n` is retained on topic `n % SHEETS`, so the broker never holds more."""
MOST_BYTES = 32 * 1024

ROW = struct.Struct("<16H??")
"""A second: four samples each of FHR 1, FHR 2, the mother's rate and toco; whether it was received; movement."""
STEPS_PER_UNIT = 4

TraceTime = Annotated[int, Meta(ge=0, le=10**8)]
Name = Annotated[str, Meta(min_length=1, max_length=80)]


def bed_key(bed: str) -> str:
    """A bed's part of its topics, and its login: "Room 3" is `room-3`. Empty if the name has no letter or digit."""
    return re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKC", bed).casefold()).strip("-")


class Presence(msgspec.Struct, frozen=True):
    """On `ctg/KEY/presence`, retained. It tells a view that the bed exists. Only a `Bulletin` shows that it lives."""

    bed: Name
    online: bool


class CaseLabel(msgspec.Struct, frozen=True):
    id: Name
    started_unix: Annotated[float, Meta(ge=-1e9, le=1e11)]
    synthetic: bool = False


class Bulletin(msgspec.Struct, frozen=True):
    """On `ctg/KEY/state` every second, and at once when an alarm changes. It is never retained.

    The fields without a note are those of the bedside's `State`.
    """

    bed: Name
    sender: Name
    """Drawn anew by each uplink process."""
    sent_s: float
    """The sender's monotonic clock, from which a view tells how long a message was under way."""
    case: CaseLabel | None
    t_s: TraceTime
    alarms: Annotated[tuple[Alarm, ...], Meta(max_length=64)]
    audible: Priority | None = None
    audio_pause_s: int = 0
    monitoring_pause_s: int = 0
    rates: Rates = Rates()
    minutes: Annotated[tuple[Minute, ...], Meta(max_length=2)] = ()
    provisional: tuple[Event, ...] = ()
    limits: Limits | None = None
    receiving: bool = False
    standby: bool = True
    twins: bool = False
    false_signal: tuple[bool, bool] = (False, False)
    ask_same_patient: bool = False
    patient: Patient | None = None
    tail: Annotated[bytes, Meta(max_length=60 * ROW.size)] = b""
    """A `ROW` for each of the last seconds before `t_s`, back to before the latest `Sheet` was published."""


class BaselinePoint(msgspec.Struct, frozen=True):
    t_s: int
    fetus: int
    baseline: float | None


class Sheet(msgspec.Struct, frozen=True):
    """Five minutes of strip, on `ctg/KEY/sheet/N`. It is retained, and so fills in a view that comes late."""

    case: Name
    index: TraceTime
    rows: bytes
    """A `ROW` for each second from `index * SHEET_S`, compressed with zlib."""
    events: tuple[Event, ...] = ()
    minutes: tuple[BaselinePoint, ...] = ()
    remarks: tuple[Remark, ...] = ()

    def unpacked_rows(self) -> bytes:
        """Raises `ValueError` unless they are a whole sheet's."""
        unpacker = zlib.decompressobj()
        try:
            rows = unpacker.decompress(self.rows, SHEET_S * ROW.size + 1)
        except zlib.error as error:
            raise ValueError(f"its rows cannot be unpacked: {error}") from None
        if len(rows) != SHEET_S * ROW.size or not unpacker.eof:
            raise ValueError(f"its rows are not those of {SHEET_S} s")
        return rows
