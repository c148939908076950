"""A case's past, put together from the feed's memory and, before that, from the store."""

from __future__ import annotations

import asyncio
import importlib
import logging
import sqlite3
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import msgspec
import numpy as np

from ctg_edge.errors import InputError
from ctg_edge.findings import Event, Minute
from ctg_edge.screen.feed import KINDS, ROW, Feed, Line, pack_second
from ctg_edge.state import Alarm, Case, Entry, Remark
from ctg_edge.trace import SAMPLE_HZ

if TYPE_CHECKING:
    from ctg_edge.store.reader import Reader

CHANNELS = ("fhr1", "fhr2", "mhr", "toco")
FLAGS = ("received", "movement")
ROW_TYPE = np.dtype([(name, "<f2", SAMPLE_HZ) for name in CHANNELS] + [(name, "u1") for name in FLAGS])

# Each piece takes a few milliseconds, and the interpreter goes back to the loop between pieces.
TRACE_PIECE_S = 300
PIECE_S: dict[type[Entry], int] = {Minute: 1200, Event: 4 * 3600, Alarm: 12 * 3600, Remark: 4 * 3600}

STORE_TIMEOUT_S = 5.0
STORE_POLL_S = 0.05

T = TypeVar("T")
log = logging.getLogger(__name__)
_encode = msgspec.json.Encoder().encode


def _samples(rows: bytes | bytearray | memoryview, name: str) -> list[float]:
    values: list[float] = np.frombuffer(rows, ROW_TYPE)[name].ravel().tolist()
    return values


def columns(rows: bytes) -> dict[str, list[float]]:
    return {name: _samples(rows, name) for name in CHANNELS + FLAGS}


def _identity(line: Line) -> Hashable:
    if line.kind is Alarm:
        alarm = msgspec.json.decode(line.json, type=Alarm)
        return alarm.id, alarm.fetus, alarm.priority, alarm.start_s
    return line.json if line.kind is Remark else Line.of(msgspec.json.decode(line.json, type=line.kind)).json


def _merge(kind: type[Entry], stored: list[Line], recent: list[Line]) -> list[Line]:
    """Each entry once, in order of time. Memory has the latest version of an alarm."""
    if kind is Remark:
        # Two presses of the marker within a second are equal, and both count.
        lines = list((Counter(stored) | Counter(recent)).elements())
    else:
        lines = list({_identity(line): line for line in stored + recent}.values())
    return sorted(lines, key=lambda line: line.t_s)


class Archive:
    """The store, read on one worker thread, so that a hung disk stalls nothing else."""

    def __init__(self, data_dir: Path) -> None:
        self._data_dir = data_dir
        self._worker = ThreadPoolExecutor(1, "screen-store")

    async def read(self, query: Callable[[Reader], T]) -> T | None:
        """The query's result, or None if the store cannot give it."""
        job = self._worker.submit(
            lambda: query(importlib.import_module("ctg_edge.store.reader").Reader(self._data_dir))
        )
        try:
            return await asyncio.wait_for(asyncio.wrap_future(job), STORE_TIMEOUT_S)
        except (ImportError, InputError, OSError, sqlite3.Error, msgspec.MsgspecError) as error:
            log.debug("the screen cannot read the store: %r", error)
            return None

    def close(self) -> None:
        self._worker.shutdown(wait=False, cancel_futures=True)


class Past:
    """One answer about one case, as pieces of JSON. Its last key, `complete`, says whether anything is missing."""

    def __init__(self, feed: Feed, archive: Archive, case: Case | None, from_s: int, to_s: int) -> None:
        self._feed = feed
        self._archive = archive
        self._case_id = case.id if case else ""
        self._from_s = from_s
        self._to_s = to_s
        self._head = _encode({"case": self._case_id or None, "from_s": from_s, "to_s": to_s})[:-1]
        self._complete = self._store_answers = True

    async def trace(self) -> AsyncIterator[bytes]:
        recent_s, recent = self._feed.rows(self._case_id, self._from_s, self._to_s)
        rows = bytearray((recent_s - self._from_s) * ROW.size) + recent
        del recent
        if recent_s > self._from_s:
            await self._await_writer(min(recent_s, self._feed.overwritten_s))
        for from_s in range(self._from_s, recent_s, TRACE_PIECE_S):
            await self._fill(rows, from_s, min(from_s + TRACE_PIECE_S, recent_s))
        yield self._head
        step = TRACE_PIECE_S * ROW.size
        for name in CHANNELS + FLAGS:
            yield b',"%s":[' % name.encode()
            for start in range(0, len(rows), step):
                yield (b"," if start else b"") + _encode(_samples(rows[start : start + step], name))[1:-1]
            yield b"]"
        yield self._tail()

    async def record(self) -> AsyncIterator[bytes]:
        recent = self._feed.recent(self._case_id)
        await self._await_writer(recent.forgotten_s + 1 if recent.forgotten_s else 0)
        yield self._head
        for kind, name in KINDS.items():
            yield b',"%s":[' % name.encode()
            comma = b""
            for from_s in range(self._from_s, self._to_s, PIECE_S[kind]):
                to_s = min(from_s + PIECE_S[kind], self._to_s)
                held = [line for line in recent.lines if line.kind is kind and from_s <= line.t_s < to_s]
                if lines := _merge(kind, await self._stored(kind, from_s, to_s), held):
                    yield comma + b",".join(line.json for line in lines)
                    comma = b","
            yield b"]"
        self._complete = self._complete or recent.whole
        yield self._tail()

    def _tail(self) -> bytes:
        return b',"complete":%s}' % _encode(self._complete)

    async def _read(self, query: Callable[[Reader], T]) -> T | None:
        result = await self._archive.read(query) if self._store_answers else None
        if result is None:
            self._complete = self._store_answers = False
        return result

    async def _await_writer(self, until_s: int) -> None:
        """Memory has let go of what came before `until_s`, and the store's writer may not have got that far."""
        deadline = time.monotonic() + STORE_TIMEOUT_S
        while until_s > 0 and await self._read(lambda reader: self._written_s(reader) >= until_s) is False:
            if time.monotonic() > deadline:
                self._complete = False
                return
            await asyncio.sleep(STORE_POLL_S)

    def _written_s(self, reader: Reader) -> int:
        return max((case.end_s for case in reader.cases() if case.id == self._case_id), default=0)

    async def _fill(self, rows: bytearray, from_s: int, to_s: int) -> None:
        for t_s, second in await self._read(lambda reader: list(reader.seconds(self._case_id, from_s, to_s))) or ():
            pack_second(rows, t_s - self._from_s, second)

    async def _stored(self, kind: type[Entry], from_s: int, to_s: int) -> list[Line]:
        def query(reader: Reader) -> list[Line]:
            lines = map(Line.of, reader.entries(self._case_id, from_s, to_s, (kind,)))
            return [line for line in lines if from_s <= line.t_s < to_s]

        return await self._read(query) or []
