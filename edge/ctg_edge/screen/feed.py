"""The loop's side of the screen: the latest state and the open case's recent past, in fixed memory."""

import math
import struct
import threading
from collections import deque
from itertools import islice
from typing import NamedTuple

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Case, Entry, Remark, State
from ctg_edge.domain.trace import Second
from ctg_edge.store.packing import Kind, to_json

TRACE_S = 12 * 3600
ENTRY_BYTES = 512 * 1024
KINDS: dict[type[Entry], Kind] = {Alarm: "alarm", Minute: "minute", Event: "event", Remark: "remark"}

# Half floats hold the wire's grid exactly (quarters up to 512). A row of zeros is a gap.
ROW = struct.Struct("<16e??")


def encode(value: object) -> bytes:
    return to_json(value).encode()


def pack_second(rows: bytearray, index: int, second: Second) -> None:
    samples = second.fhr1.bpm + second.fhr2.bpm + second.mhr.bpm + second.toco
    ROW.pack_into(rows, index * ROW.size, *samples, second.received, second.movement)


class JsonEntry(NamedTuple):
    """An entry as JSON, which takes a quarter of the memory of its objects."""

    kind: Kind
    t_s: float
    json: bytes

    @classmethod
    def of(cls, entry: Entry) -> "JsonEntry":
        return cls(
            KINDS[type(entry)], entry.t_s if isinstance(entry, Minute | Remark) else entry.start_s, encode(entry)
        )


class Recent(NamedTuple):
    """The entries that memory holds of a case."""

    lines: list[JsonEntry]
    whole_from_s: float
    """Every entry dated this or later is among them."""
    awaited_s: int
    """Once the store holds this many seconds, it holds every entry that has left memory."""


class Feed:
    """A `Recorder`. The loop writes, the server reads, and neither holds the lock for more than one copy."""

    def __init__(self, trace_s: int = TRACE_S, entry_bytes: int = ENTRY_BYTES) -> None:
        self.state = State()
        self.publications = 0
        self.entries = 0
        """How many have been added since start-up: a viewer's cursor."""
        self._trace_s = trace_s
        self._entry_bytes = entry_bytes
        self._lock = threading.Lock()
        self._rows = bytearray(trace_s * ROW.size)
        self._lines: deque[tuple[int, JsonEntry]] = deque()
        self._case_id: str | None = None
        self._first_s: int | None = None
        self._end_s = self._held_bytes = self._forgotten_s = 0

    def publish(self, state: State) -> None:
        self.state = state
        self.publications += 1

    def open_case(self, case: Case) -> None:
        self._begin(case.id)

    def close_case(self, end_s: int) -> None:
        self._begin(None)

    def add_second(self, t_s: int, second: Second) -> None:
        with self._lock:
            if self._first_s is None:
                self._first_s = t_s
            elif t_s > self._end_s:
                for span in self._spans(max(self._end_s, t_s - self._trace_s), t_s):
                    self._rows[span] = bytes(span.stop - span.start)
            pack_second(self._rows, t_s % self._trace_s, second)
            self._end_s = t_s + 1

    def add_entry(self, entry: Entry) -> None:
        line = JsonEntry.of(entry)
        with self._lock:
            self._lines.append((self._end_s, line))
            self.entries += 1
            self._held_bytes += len(line.json)
            while self._held_bytes > self._entry_bytes:
                made_s, oldest = self._lines.popleft()
                self._held_bytes -= len(oldest.json)
                self._forgotten_s = max(self._forgotten_s, made_s + 1, int(oldest.t_s) + 1)

    def overwritten_s(self, before_s: int) -> int:
        """The end of the seconds before `before_s` that the ring held and has let go of; 0 if there are none."""
        return min(before_s, self._end_s - self._trace_s) if self._end_s - self._trace_s > (self._first_s or 0) else 0

    def rows(self, case_id: str, from_s: int, to_s: int) -> tuple[int, bytearray]:
        """The second at which memory takes over from the store, and a row for each second, blank before that one."""
        rows = bytearray((to_s - from_s) * ROW.size)
        with self._lock:
            if case_id != self._case_id or self._first_s is None:
                return to_s, rows
            start_s = min(max(from_s, self._first_s, self._end_s - self._trace_s), to_s)
            at = (start_s - from_s) * ROW.size
            for span in self._spans(start_s, min(to_s, self._end_s)):
                held = memoryview(self._rows)[span]
                memoryview(rows)[at : at + len(held)] = held
                at += len(held)
        return start_s, rows

    def recent(self, case_id: str) -> Recent:
        with self._lock:
            if case_id != self._case_id:
                return Recent([], math.inf, 0)
            # A case that does not begin here was taken up after a restart, and its earlier entries are in the store.
            resumed_s = math.inf if self._first_s is None else self._first_s and self._first_s + 1
            lines = [line for _, line in self._lines]
            return Recent(lines, max(resumed_s, self._forgotten_s), min(self._forgotten_s, self._end_s))

    def since(self, case_id: str, cursor: int) -> tuple[int, list[JsonEntry] | None]:
        """The next cursor, and the entries added after this one, or None if some are no longer here."""
        with self._lock:
            count = self.entries - cursor
            if case_id != self._case_id or count > len(self._lines):
                return self.entries, None
            return self.entries, [line for _, line in islice(reversed(self._lines), count)][::-1]

    def _begin(self, case_id: str | None) -> None:
        with self._lock:
            self._case_id, self._first_s = case_id, None
            self._end_s = self._held_bytes = self._forgotten_s = 0
            self._lines.clear()

    def _spans(self, from_s: int, to_s: int) -> tuple[slice, slice]:
        """Where those seconds lie in the ring: before it wraps, and after."""
        start = from_s % self._trace_s * ROW.size
        stop = start + max(to_s - from_s, 0) * ROW.size
        size = len(self._rows)
        return slice(start, min(stop, size)), slice(0, max(stop - size, 0))
