"""Seconds and entries as they lie in the record."""

import struct
import zlib
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import msgspec
import numpy as np

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute, Reading
from ctg_edge.domain.state import Entry, Remark
from ctg_edge.domain.trace import Channel, Second, Source, TocoSource
from ctg_edge.store.cover import Cover

Kind = Literal["event", "minute", "alarm", "remark"]

# The 16 samples; each rate's source, four qualities and inoperative flag; then the remaining fields of `Second`.
# Single precision holds every value on the wire's grid exactly.
_SECOND = struct.Struct("<16f" + "5B?" * 3 + "B??H?")
SECOND_BYTES = _SECOND.size
SAMPLES_DTYPE = np.dtype({"names": ["samples"], "formats": [("<f4", (4, 4))], "itemsize": SECOND_BYTES})
"""A view of packed seconds as [second, channel, sample]."""

MAX_RUN_S = 600
"""The most consecutive seconds in one row. A live stream puts one in each; a fast replay fills them."""

TREND_ANALYSES = ("quiescent", "stv", "impulse_response")

UNDECODABLE = (ValueError, KeyError, TypeError, struct.error, zlib.error)
"""What unpacking a spoiled row can raise."""

_SOURCES = {source.value: source for source in Source}
_TOCO_SOURCES = {source.value: source for source in TocoSource}
_TYPES: dict[Kind, type[Entry]] = {"event": Event, "minute": Minute, "alarm": Alarm, "remark": Remark}
KINDS = tuple(_TYPES)


class EntryRow(NamedTuple):
    kind: Kind | Literal["cover"]
    start_s: float
    end_s: float | None
    identity: str | None
    """With `kind` and `start_s`, what makes a later entry a new version of this one. Remarks have none."""
    body: str
    analyses: bytes | None = None


def pack_second(second: Second) -> bytes:
    fhr1, fhr2, mhr = second.fhr1, second.fhr2, second.mhr
    return _SECOND.pack(
        *fhr1.bpm, *fhr2.bpm, *mhr.bpm, *second.toco,
        fhr1.source, *fhr1.quality, fhr1.inoperative,
        fhr2.source, *fhr2.quality, fhr2.inoperative,
        mhr.source, *mhr.quality, mhr.inoperative,
        second.toco_source, second.movement, second.coincidence, second.status, second.received,
    )  # fmt: skip


def unpack_seconds(packed: bytes) -> Iterator[Second]:
    fields: Any
    for fields in _SECOND.iter_unpack(packed):
        yield Second(
            Channel(fields[0:4], _SOURCES[fields[16]], fields[17:21], fields[21]),
            Channel(fields[4:8], _SOURCES[fields[22]], fields[23:27], fields[27]),
            Channel(fields[8:12], _SOURCES[fields[28]], fields[29:33], fields[33]),
            fields[12:16],
            _TOCO_SOURCES[fields[34]],
            *fields[35:],
        )


def pack_entry(entry: Entry) -> EntryRow:
    if isinstance(entry, Minute):
        # The body keeps just what trends draw, so hours of them are read without unpacking every analysis.
        trends = {name: _scalars(entry.analyses[name]) for name in TREND_ANALYSES if name in entry.analyses}
        body = to_json(msgspec.structs.replace(entry, analyses=trends))
        analyses = zlib.compress(to_json(entry.analyses).encode())
        return EntryRow("minute", int(entry.t_s), int(entry.t_s), str(entry.fetus), body, analyses)
    if isinstance(entry, Event):
        return EntryRow(
            "event", float(entry.start_s), float(entry.end_s), f"{entry.kind} {entry.fetus}", to_json(entry)
        )
    if isinstance(entry, Alarm):
        end_s = None if entry.end_s is None else int(entry.end_s)
        return EntryRow(
            "alarm", int(entry.start_s), end_s, f"{entry.id} {entry.fetus} {entry.priority}", to_json(entry)
        )
    return EntryRow("remark", int(entry.t_s), int(entry.t_s), None, to_json(entry))


def pack_cover(cover: Cover) -> EntryRow:
    return EntryRow("cover", 0, 0, "", to_json(cover))


def unpack_entry(kind: Kind, body: str, analyses: bytes | None) -> Entry:
    entry: Entry = msgspec.json.decode(body, type=_TYPES[kind], strict=False)
    if analyses is None:
        return entry
    readings = msgspec.json.decode(zlib.decompress(analyses), type=dict[str, Reading], strict=False)
    return msgspec.structs.replace(entry, analyses=readings)


def _scalars(reading: Reading) -> Reading:
    return {key: value for key, value in reading.items() if not isinstance(value, list)}


def to_json(value: object) -> str:
    try:
        return msgspec.json.encode(value, enc_hook=_builtin).decode()
    except UnicodeEncodeError:
        return to_json(_printable(msgspec.to_builtins(value, enc_hook=_builtin)))


def _builtin(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def _printable(value: Any) -> Any:
    """Half a surrogate pair, as an undecodable file name leaves in a string, becomes "?"."""
    if isinstance(value, dict):
        return {_printable(key): _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    return value.encode(errors="replace").decode() if isinstance(value, str) else value
