"""Reads the record, from any thread or process, whether or not the runtime is writing it."""

import sqlite3
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, cast

import msgspec
import numpy as np

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Case, Entry, Patient, Remark
from ctg_edge.domain.trace import SAMPLE_HZ, Second
from ctg_edge.errors import InputError
from ctg_edge.recordings.recording import CHANNELS, Recording
from ctg_edge.store import packing, schema
from ctg_edge.store.cover import Cover, read_cover
from ctg_edge.store.packing import KINDS, MAX_RUN_S, SECOND_BYTES, Kind
from ctg_edge.store.schema import CASE_STRIDE, Damaged, Refused

EVENT_DELAY_S = 600
"""The longest that the engine takes, after an event has ended, to make it final."""

_CASES = f"""
    SELECT id, started_unix, synthetic, coalesce(key % {CASE_STRIDE} + length(seconds) / {SECOND_BYTES}, 0),
        coalesce(last_unix, started_unix), closed_clock_s IS NULL, boot_id,
        (SELECT body FROM entries WHERE entries.number = cases.number AND kind = 'cover')
    FROM cases LEFT JOIN runs ON key = (
        SELECT max(key) FROM runs WHERE key >= number * {CASE_STRIDE} AND key < (number + 1) * {CASE_STRIDE})
"""


class StoredCase(Case, frozen=True):
    end_s: int = 0
    """One past its last stored second, and so its length."""
    last_unix: float = 0.0
    """Wall time when that second was added."""
    is_open: bool = False
    boot_id: str = ""
    bed: str = ""
    patient: Patient = Patient()
    unconfirmed: bool = False
    """It is a stretch after a break, kept apart because nobody said whose it was."""
    events_final: bool = True
    """False while it is open, and until the analysis of a case that has just closed has reached its end."""
    break_end_s: int | None = None
    """While the box asks whether it is the same patient: the trace from here on may be another woman's."""

    @property
    def final_until_s(self) -> int:
        """An event that ends after this may yet be added."""
        return self.end_s if self.events_final and not self.is_open else max(0, self.end_s - EVENT_DELAY_S)

    def listing(self) -> dict[str, Any]:
        """A line of `ctg-edge cases --json`."""
        return {
            "id": self.id,
            "started_unix": self.started_unix,
            "duration_s": self.end_s,
            "open": self.is_open,
            "synthetic": self.synthetic,
            "bed": self.bed,
            "patient": msgspec.to_builtins(self.patient),
            "unconfirmed": self.unconfirmed,
            "events_final": self.events_final,
        }


class Reader:
    """Each call has a connection of its own. Ranges are `from_s <= t < to_s`, and None is the end of the case.

    A record that does not exist yet, and a case that is not in it, read as empty. A damaged one raises `InputError`.
    """

    def __init__(self, data_dir: Path) -> None:
        """`data_dir` may also be a record file itself, such as one that was set aside."""
        self._place = Path(data_dir)

    @property
    def path(self) -> Path:
        return self._place if self._place.is_file() else self._place / schema.FILE_NAME

    def cases(self) -> list[StoredCase]:
        """In the order they were opened, whatever the wall clock said."""
        return self._cases("ORDER BY number")

    def open_case(self) -> StoredCase | None:
        return next(iter(self._cases("WHERE closed_clock_s IS NULL ORDER BY number DESC")), None)

    def case(self, case_id: str | None = None) -> StoredCase:
        """The case of that id, or the latest, among those that hold a second. Raises `InputError` for none."""
        cases = [case for case in self.cases() if case.end_s]
        if not cases:
            raise InputError(f"{self._place}: no case is stored there")
        if case_id is None:
            return cases[-1]
        for case in cases:
            if case.id == case_id:
                return case
        raise InputError(f"{self._place}: no case {case_id!r}; `ctg-edge cases` lists them")

    def seconds(self, case_id: str, from_s: int = 0, to_s: int | None = None) -> list[tuple[int, Second]]:
        """The stored seconds, each with its `t_s`. One that was never added is left out."""
        with self._errors():
            runs = self._runs(case_id, from_s, to_s)
            return [pair for start_s, run in runs for pair in enumerate(packing.unpack_seconds(run), start_s)]

    def first_second(self, case_id: str, from_s: int, test: Callable[[Second], bool]) -> int | None:
        """The time of the first stored second from `from_s` on that passes the test."""
        with self._errors():
            for start_s, run in self._runs(case_id, from_s, None):
                for t_s, second in enumerate(packing.unpack_seconds(run), start_s):
                    if test(second):
                        return t_s
        return None

    def runs(self, case_id: str, from_s: int, to_s: int) -> list[tuple[int, bytes]]:
        """As `seconds`, but still packed, and so small. Each run of consecutive seconds comes with its start."""
        with self._errors():
            return list(self._runs(case_id, from_s, to_s))

    def cover(self, case_id: str) -> Cover | None:
        """None for a case from a release that kept none."""
        with self._errors():
            query = "SELECT body FROM entries JOIN cases USING (number) WHERE id = ? AND kind = 'cover'"
            return next(iter([read_cover(body) for (body,) in self._rows(query, case_id)]), None)

    def minute_count(self, case_id: str, to_s: int) -> int:
        """How many whole minutes up to and including `to_s` have been analysed."""
        with self._errors():
            query = (
                "SELECT count(DISTINCT start_s) FROM entries JOIN cases USING (number)"
                " WHERE id = ? AND kind = 'minute' AND start_s <= ?"
            )
            return sum(count for (count,) in self._rows(query, case_id, to_s))

    def recording(self, case_id: str, from_s: int = 0, to_s: int | None = None) -> Recording:
        """Just the samples, far faster than `seconds`. They begin at `from_s` and fill the range; gaps are 0."""
        if to_s is None:
            to_s = max((case.end_s for case in self._cases("WHERE id = ?", case_id)), default=0)
        with self._errors():
            table = np.zeros((len(CHANNELS), max(to_s - from_s, 0), SAMPLE_HZ))
            for start_s, run in self._runs(case_id, from_s, to_s):
                samples = np.frombuffer(run, packing.SAMPLES_DTYPE)["samples"]
                table[:, start_s - from_s : start_s - from_s + len(samples)] = samples.swapaxes(0, 1)
        fhr1, fhr2, mhr, toco = (signal.ravel() for signal in table)
        return Recording(case_id, fhr1, fhr2, mhr, toco)

    def entries(
        self, case_id: str, from_s: float = 0, to_s: float | None = None, kinds: Collection[Kind] = KINDS
    ) -> list[Entry]:
        """Whatever touches the range, in order of its start. Of an alarm, only its latest version."""
        return self._entries(case_id, from_s, to_s, kinds, "analyses")

    def events(self, case_id: str, from_s: float = 0, to_s: float | None = None) -> list[Event]:
        return cast(list[Event], self.entries(case_id, from_s, to_s, ["event"]))

    def alarms(self, case_id: str, from_s: float = 0, to_s: float | None = None) -> list[Alarm]:
        return cast(list[Alarm], self.entries(case_id, from_s, to_s, ["alarm"]))

    def remarks(self, case_id: str, from_s: float = 0, to_s: float | None = None) -> list[Remark]:
        return cast(list[Remark], self.entries(case_id, from_s, to_s, ["remark"]))

    def minutes(self, case_id: str, from_s: float = 0, to_s: float | None = None) -> list[Minute]:
        return cast(list[Minute], self.entries(case_id, from_s, to_s, ["minute"]))

    def trends(self, case_id: str, from_s: float = 0, to_s: float | None = None) -> list[Minute]:
        """Minutes whose `analyses` hold only the single numbers of `TREND_ANALYSES`. Cheap enough for hours."""
        return cast(list[Minute], self._entries(case_id, from_s, to_s, ["minute"], "NULL"))

    def _cases(self, clause: str, *values: object) -> list[StoredCase]:
        with self._errors():
            return [_stored_case(*row) for row in self._rows(_CASES + clause, *values)]

    def _runs(self, case_id: str, from_s: int, to_s: int | None) -> Iterator[tuple[int, bytes]]:
        from_s = _within_case(from_s)
        to_s = _within_case(CASE_STRIDE if to_s is None else to_s)
        for start_s, run in self._rows(
            f"SELECT key % {CASE_STRIDE}, seconds FROM cases, runs WHERE id = ?"
            f" AND key >= number * {CASE_STRIDE} + ? AND key < number * {CASE_STRIDE} + ? ORDER BY key",
            case_id,
            max(from_s - MAX_RUN_S, 0),
            to_s,
        ):
            first_s = max(start_s, from_s)
            if part := run[(first_s - start_s) * SECOND_BYTES : (to_s - start_s) * SECOND_BYTES]:
                yield first_s, part

    def _entries(
        self, case_id: str, from_s: float, to_s: float | None, kinds: Collection[Kind], analyses: str
    ) -> list[Entry]:
        if unknown := set(kinds) - set(KINDS):
            raise ValueError(f"{unknown} is not among {KINDS}")
        # A minute has no length, so the index alone finds those in range, and the large rows outside stay unread.
        earliest_s = from_s if set(kinds) == {"minute"} else -np.inf
        with self._errors():
            rows = self._rows(
                f"SELECT kind, body, {analyses} FROM entries WHERE number = (SELECT number FROM cases WHERE id = ?)"
                f" AND kind IN ({', '.join('?' * len(kinds))}) AND start_s >= ? AND start_s < ?"
                " AND (end_s IS NULL OR end_s >= ?) ORDER BY start_s, rowid",
                case_id,
                *kinds,
                float(earliest_s),
                np.inf if to_s is None else float(to_s),
                float(from_s),
            )
            return [packing.unpack_entry(*row) for row in rows]

    def _rows(self, query: str, *values: object) -> Iterator[Any]:
        if self.path.is_file():
            with closing(schema.connect_read_only(self.path)) as connection:
                if schema.version_of(connection):
                    yield from connection.execute(query, values)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, MemoryError, Damaged, Refused) as error:
            raise InputError(f"{self._place}: cannot read the record: {error}") from error
        except packing.UNDECODABLE as error:
            raise InputError(f"{self._place}: the record holds a damaged row: {error}") from error


def _stored_case(
    case_id: str, started: float, synthetic: int, end_s: int, last_unix: float, is_open: int, boot_id: str, body: str
) -> StoredCase:
    cover = read_cover(body) or Cover(events_final=not is_open)
    about = (cover.bed, cover.patient, cover.unconfirmed, cover.events_final and not is_open, cover.break_s)
    return StoredCase(case_id, started, bool(synthetic), end_s, last_unix, bool(is_open), boot_id, *about)


def _within_case(t_s: int) -> int:
    return int(min(max(t_s, 0), CASE_STRIDE))
