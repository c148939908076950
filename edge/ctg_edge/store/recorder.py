"""The store as the runtime sees it: calls that never wait for the disk, and one line saying what is wrong."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import msgspec

from ctg_edge.domain.alarm import Alarm, Condition
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.follower import Follower, Move
from ctg_edge.domain.settings import StoreSettings
from ctg_edge.domain.state import Case, Entry, Remark
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.store import packing
from ctg_edge.store.backlog import Amendment, Backlog, Closing, Single, Splitting
from ctg_edge.store.cover import Cover
from ctg_edge.store.reader import Reader
from ctg_edge.store.record_file import RecordFile
from ctg_edge.store.schema import FILE_NAME, is_damage
from ctg_edge.store.tables import boot_id
from ctg_edge.store.writer import Writer

NOTICE_S = 300
"""Seconds of trace for which a fault that has mended itself stays a problem, so that someone learns of it."""
_WAIT_S = 10.0

log = logging.getLogger(__name__)

T = TypeVar("T")


class Resumed(msgspec.Struct, frozen=True):
    """The open case as the last run left it."""

    case: Case
    end_s: int
    last_unix: float
    """Wall time when its last second was added."""
    boot_id_changed: bool
    """The box has restarted since, so the wall clock may not show how long the break was."""
    seconds: list[tuple[int, Second]]
    alarms: list[Alarm]
    remarks: list[Remark]
    minutes: list[Minute]
    """The latest for each fetus."""
    last_event_known_s: int
    """0 if no event is stored."""
    cover: Cover | None = None


class Store(Follower):
    """What is added while no case is open belongs to no patient, and is not kept."""

    def __init__(self, data_dir: Path, settings: StoreSettings, writer: type[Writer] = Writer) -> None:
        self.reader = Reader(Path(data_dir) / FILE_NAME)
        self._backlog = Backlog()
        self.replacements = 0
        """How many times a new file has taken the place of a damaged one."""
        self.mishaps = 0
        """How many times something has been lost, or may have been."""
        self._has_case = self._occupied = False
        self._together: list[Single] | None = None
        self._notice: str | None = None
        self._notice_left_s = 0
        self._unremarked: list[str] = []
        self._writer = writer(RecordFile(Path(data_dir), settings.keep_days), self._backlog, self._set_aside)
        self._writer.start()

    @property
    def problem(self) -> str | None:
        if self._backlog.overflowing:
            return f"{self._writer.problem or 'The disk is too slow'}; the trace is no longer being kept"
        return self._writer.problem or (self._notice if self._notice_left_s > 0 else None)

    def faults(self) -> list[Condition]:
        return [Condition("storage_failing", detail=problem)] if (problem := self.problem) else []

    @property
    def in_use(self) -> bool:
        """Another runtime records in this folder. Known once `resume` has returned."""
        return self._writer.in_use

    def resume(self, tail_s: int) -> Resumed | None:
        if not self._writer.tried.wait(_WAIT_S) or self.in_use:
            return None
        try:
            try:
                return self._read_open_case(tail_s)
            except InputError as error:
                if not (is_damage(error.__cause__) and self._writer.replace_damaged(_WAIT_S)):
                    raise
                return self._read_open_case(tail_s)
        except InputError as error:
            if not self._writer.problem:
                self._tell(f"The open case could not be taken up: {error}")
            return None

    def open_case(self, case: Case) -> None:
        self._has_case = True
        self._add(case)

    def set_cover(self, cover: Cover) -> None:
        if self._has_case:
            self._occupied = cover.occupied
            self._add(packing.pack_cover(cover))

    def add_second(self, t_s: int, second: Second) -> None:
        if not self._has_case:
            return
        self._notice_left_s -= 1
        try:
            self._backlog.add_second(int(t_s), packing.pack_second(second), time.time())
        except Exception as error:
            self._tell(f"A second could not be recorded: {error}")
        if lost_s := self._backlog.take_lost_s():
            self._tell(f"{lost_s} s of trace were not recorded while the disk failed")
        while self._unremarked:
            self.add_entry(Remark(t_s, "setup", self._unremarked.pop(0), {"store": "fault"}))

    def add_entry(self, entry: Entry) -> None:
        if not self._has_case:
            return
        try:
            self._add(packing.pack_entry(entry))
        except Exception as error:
            self._tell(f"An entry could not be recorded: {error}")

    def close_case(self, end_s: int) -> None:
        if self._has_case:
            self._add(Closing(keep=self._occupied, drop=not (end_s or self._occupied)))
            self._has_case = self._occupied = False

    def split_case(self, move: Move) -> None:
        self._add(Splitting(move.break_s, move.first_s, move.case))

    @contextmanager
    def together(self) -> Iterator[None]:
        """What is added inside is written at once, in one transaction, or after an error not at all.

        No second may be among it.
        """
        if self._together is not None:
            yield
            return
        items: list[Single] = []
        self._together = items
        try:
            yield
        finally:
            self._together = None
        if items:
            self._backlog.add(items)
            self._writer.hurry()

    def add_minutes(self, case_id: str, minutes: Iterable[Minute]) -> None:
        """To a closed case. One that it holds already stays as it is."""
        self._add(Amendment(case_id, list(map(packing.pack_entry, minutes)), replaces_events=False))

    def settle(self, case_id: str, events: Iterable[Event], cover: Cover) -> None:
        """Give a closed case these events in place of those that it has."""
        rows = [*map(packing.pack_entry, events), packing.pack_cover(cover)]
        self._add(Amendment(case_id, rows, replaces_events=True))

    def read(self, query: Callable[[Reader], T]) -> Future[T]:
        """Answered on the store's own thread, once the file holds all that has been added so far."""
        answer: Future[T] = Future()

        def errand() -> None:
            try:
                answer.set_result(query(self.reader))
            except Exception as error:
                answer.set_exception(error)

        self._writer.after_writing(errand)
        return answer

    def close(self) -> None:
        """Write what is waiting. The case stays open, for the next start to take up."""
        self._writer.stop()
        waiting = None
        while self._writer.is_alive() and waiting != len(self._backlog):
            waiting = len(self._backlog)
            self._writer.join(_WAIT_S)

    def _add(self, item: Single) -> None:
        if self._together is None:
            self._backlog.add(item)
        else:
            self._together.append(item)

    def _set_aside(self, aside: Path) -> None:
        self.replacements += 1
        kept = f"is set aside as {aside.name}" if aside.exists() else "is gone"
        self._tell(f"The record was damaged and {kept}; recording goes on in a new file")

    def _tell(self, notice: str) -> None:
        self.mishaps += 1
        if notice != self._notice or self._notice_left_s <= 0:
            log.error("%s", notice)
            self._unremarked.append(notice)
        self._notice, self._notice_left_s = notice, NOTICE_S

    def _read_open_case(self, tail_s: int) -> Resumed | None:
        reader = self.reader
        stored = reader.open_case()
        if stored is None:
            return None
        latest_s = {minute.fetus: minute.t_s for minute in reader.trends(stored.id)}
        minutes = [
            minute
            for fetus, t_s in sorted(latest_s.items())
            for minute in reader.minutes(stored.id, t_s, t_s + 1)
            if minute.fetus == fetus
        ]
        return Resumed(
            case=Case(stored.id, stored.started_unix, stored.synthetic),
            end_s=stored.end_s,
            last_unix=stored.last_unix,
            boot_id_changed=stored.boot_id != boot_id(),
            seconds=reader.seconds(stored.id, stored.end_s - tail_s),
            alarms=reader.alarms(stored.id),
            remarks=reader.remarks(stored.id),
            minutes=minutes,
            last_event_known_s=max((event.known_s or 0 for event in reader.events(stored.id)), default=0),
            cover=reader.cover(stored.id),
        )
