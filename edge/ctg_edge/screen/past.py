"""A case's past, put together from the feed's memory and, before that, from the store."""

from collections import Counter
from collections.abc import AsyncIterator, Callable
from typing import TypeVar

import msgspec
import numpy as np

from ctg_edge.domain.state import Case
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.screen.archive import Archive
from ctg_edge.screen.feed import KINDS, ROW, Feed, JsonEntry, encode, pack_second
from ctg_edge.store.packing import Kind
from ctg_edge.store.reader import Reader

CHANNELS = ("fhr1", "fhr2", "mhr", "toco")
FLAGS = ("received", "movement")
ROW_TYPE = np.dtype([(name, "<f2", SAMPLE_HZ) for name in CHANNELS] + [(name, "u1") for name in FLAGS])

# A piece takes a millisecond or two, and no more than one is held as Python objects.
TRACE_PIECE_S = 300
PIECE_S: dict[Kind, int] = {"alarm": 12 * 3600, "minute": 1200, "event": 4 * 3600, "remark": 4 * 3600}

T = TypeVar("T")


class _Identity(msgspec.Struct, frozen=True):
    """The fields that tell one alarm, minute or event from another."""

    fetus: int | None
    t_s: float = 0
    start_s: float = 0
    id: str = ""
    kind: str = ""
    priority: str = ""


_identity = msgspec.json.Decoder(_Identity).decode


def _column(rows: bytearray, name: str) -> list[float]:
    values: list[float] = np.frombuffer(rows, ROW_TYPE)[name].ravel().tolist()
    return values


def columns(rows: bytearray) -> dict[str, list[float]]:
    return {name: _column(rows, name) for name in CHANNELS + FLAGS}


def _merge(kind: Kind, stored: list[JsonEntry], recent: list[JsonEntry]) -> list[JsonEntry]:
    """Each entry once, in order of time. Memory has the latest version of an alarm."""
    if kind == "remark":
        # Two presses of the marker within a second are equal, and both count.
        lines = list((Counter(stored) | Counter(recent)).elements())
    else:
        lines = list({_identity(line.json): line for line in stored + recent}.values())
    return sorted(lines, key=lambda line: line.t_s)


class Past:
    """One answer about one case, as pieces of JSON. Its last key, `complete`, says whether anything is missing."""

    def __init__(self, feed: Feed, archive: Archive, case: Case | None, from_s: int, to_s: int) -> None:
        self._feed = feed
        self._archive = archive
        self._case_id = case.id if case else ""
        self._from_s = from_s
        self._to_s = to_s
        self._head = encode({"case": self._case_id or None, "from_s": from_s, "to_s": to_s})[:-1]
        self._complete = self._store_answers = True

    async def trace(self) -> AsyncIterator[bytes]:
        recent_s, rows = self._feed.rows(self._case_id, self._from_s, self._to_s)
        if recent_s > self._from_s:
            self._complete = await self._archive.reaches(self._case_id, self._feed.overwritten_s(recent_s))
        for from_s in range(self._from_s, recent_s, TRACE_PIECE_S):
            await self._fill(rows, from_s, min(from_s + TRACE_PIECE_S, recent_s))
        yield self._head
        step = TRACE_PIECE_S * ROW.size
        for name in CHANNELS + FLAGS:
            yield b',"%s":[' % name.encode()
            for start in range(0, len(rows), step):
                yield (b"," if start else b"") + encode(_column(rows[start : start + step], name))[1:-1]
            yield b"]"
        yield self._tail()

    async def record(self) -> AsyncIterator[bytes]:
        recent = self._feed.recent(self._case_id)
        if self._from_s < min(recent.whole_from_s, self._to_s):
            self._complete = await self._archive.reaches(self._case_id, recent.awaited_s)
        yield self._head
        for kind in KINDS.values():
            yield b',"%ss":[' % kind.encode()
            comma = b""
            for from_s in range(self._from_s, self._to_s, PIECE_S[kind]):
                to_s = min(from_s + PIECE_S[kind], self._to_s)
                stored = await self._stored(kind, from_s, to_s) if from_s < recent.whole_from_s else []
                held = [line for line in recent.lines if line.kind == kind and from_s <= line.t_s < to_s]
                if lines := _merge(kind, stored, held):
                    yield comma + b",".join(line.json for line in lines)
                    comma = b","
            yield b"]"
        yield self._tail()

    def _tail(self) -> bytes:
        return b',"complete":%s}' % encode(self._complete)

    async def _read(self, query: Callable[[Reader], list[T]]) -> list[T]:
        """After one failure the store is left alone, so that a hung disk costs one wait and not one a piece."""
        result = await self._archive.read(query) if self._store_answers else None
        if result is None:
            self._complete = self._store_answers = False
        return result or []

    async def _fill(self, rows: bytearray, from_s: int, to_s: int) -> None:
        for t_s, second in await self._read(lambda reader: reader.seconds(self._case_id, from_s, to_s)):
            pack_second(rows, t_s - self._from_s, second)

    async def _stored(self, kind: Kind, from_s: int, to_s: int) -> list[JsonEntry]:
        entries = await self._read(lambda reader: reader.entries(self._case_id, from_s, to_s, [kind]))
        return [line for line in map(JsonEntry.of, entries) if line.t_s >= from_s]
