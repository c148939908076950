"""What the loop has handed over and the disk does not hold yet. Bounded in bytes, and never waits for the disk."""

import threading
from collections import deque
from dataclasses import dataclass
from itertools import islice

from ctg_edge.domain.state import Case
from ctg_edge.store.packing import MAX_RUN_S, SECOND_BYTES, EntryRow

MAX_BYTES = 32 * 10**6
"""About two days of one fetus."""
_RESERVE_BYTES = 4 * 10**6
"""Room beyond that for alarms and remarks alone, which are small and matter most."""
_ITEM_BYTES = 300
"""Python's own cost of holding an item."""


@dataclass(slots=True)
class PackedSeconds:
    """Consecutive packed seconds."""

    start_s: int
    seconds: bytearray
    last_unix: float


@dataclass(frozen=True, slots=True)
class Closing:
    keep: bool
    """Even if it has no second."""
    drop: bool = False
    """Even if it has."""


@dataclass(frozen=True, slots=True)
class Splitting:
    """See `domain.follower.Move`."""

    break_s: int
    first_s: int
    case: Case


@dataclass(frozen=True, slots=True)
class Amendment:
    """Rows for a case that need not be the open one."""

    case_id: str
    rows: list[EntryRow]
    replaces_events: bool


Single = Case | EntryRow | Closing | Splitting | Amendment
Item = Single | PackedSeconds | list[Single]
"""What is in one list is never written in part."""


class Backlog:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._items: deque[Item] = deque()
        self._growing: PackedSeconds | None = None
        self._bytes = 0
        self.overflowing = False
        self._lost = 0

    def __len__(self) -> int:
        return len(self._items)

    def add_second(self, t_s: int, packed: bytes, unix: float) -> None:
        with self._lock:
            self.overflowing = self._bytes >= MAX_BYTES
            if self.overflowing:
                self._lost += 1
                return
            run = self._growing
            if run is None or len(run.seconds) != (t_s - run.start_s) * SECOND_BYTES or t_s - run.start_s >= MAX_RUN_S:
                run = self._growing = PackedSeconds(t_s, bytearray(), unix)
                self._append(run)
            run.seconds += packed
            run.last_unix = unix
            self._bytes += len(packed)

    def add(self, item: Single | list[Single]) -> None:
        with self._lock:
            if not isinstance(item, EntryRow):
                self._growing = None
            elif self._bytes >= MAX_BYTES + (_RESERVE_BYTES if item.kind not in ("event", "minute") else 0):
                return
            self._append(item)

    def take_lost_s(self) -> int:
        """How many seconds found no room, once there is room again; each is counted once."""
        if self.overflowing or not self._lost:
            return 0
        with self._lock:
            lost, self._lost = self._lost, 0
        return lost

    def peek(self, most: int) -> list[Item]:
        """The oldest items. They stay here, unchanged from now on, until `remove` says that they are written."""
        with self._lock:
            items = list(islice(self._items, most))
            if any(item is self._growing for item in items):
                self._growing = None
            return items

    def remove(self, count: int) -> None:
        with self._lock:
            for _ in range(count):
                self._bytes -= _size(self._items.popleft())

    def _append(self, item: Item) -> None:
        self._items.append(item)
        self._bytes += _size(item)


def _size(item: Item) -> int:
    if isinstance(item, list | Amendment):
        return _ITEM_BYTES + sum(map(_size, item if isinstance(item, list) else item.rows))
    if isinstance(item, EntryRow):
        return _ITEM_BYTES + len(item.body) + len(item.analyses or b"")
    return _ITEM_BYTES + (len(item.seconds) if isinstance(item, PackedSeconds) else 0)
