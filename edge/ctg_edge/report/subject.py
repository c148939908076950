"""What a report is about, and how its times are written."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from babel.dates import format_date

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.state import Patient, Remark
from ctg_edge.recordings.recording import Recording
from ctg_edge.store.excerpt import UNDATED, unconfirmed_from_s
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.words import Translate
from ctg_edge.words.entries import elapsed, local_time, who_and_where
from ctg_edge.words.languages import translator


@dataclass(frozen=True)
class Subject:
    recording: Recording
    events: Sequence[Event] = ()
    alarms: Sequence[Alarm] = ()
    minutes: Sequence[Minute] = ()
    remarks: Sequence[Remark] = ()
    started_unix: float | None = None
    """None for a file or an anonymous case: its times are then counted from its start."""
    synthetic: bool = False
    language: str = "en"
    patient: Patient = field(default_factory=Patient)
    bed: str = ""
    unconfirmed_from_s: int | None = None
    """From here on, nobody has said whose the trace is."""
    unfinished_from_s: int | None = None
    """The case is open, or has only just closed, and events may yet be added from here on."""

    @classmethod
    def of_case(cls, reader: Reader, case: StoredCase, language: str = "en") -> "Subject":
        return cls(
            reader.recording(case.id, 0, case.end_s),
            reader.events(case.id),
            reader.alarms(case.id),
            reader.trends(case.id),
            reader.remarks(case.id),
            None if case.started_unix == UNDATED else case.started_unix,
            case.synthetic,
            language,
            case.patient,
            case.bed,
            unconfirmed_from_s(case),
            case.final_until_s if case.final_until_s < case.end_s else None,
        )

    @cached_property
    def translate(self) -> Translate:
        return translator(self.language)

    @property
    def who(self) -> str:
        return who_and_where(self.patient, self.bed, self.translate)

    @cached_property
    def fetuses(self) -> list[int]:
        return sorted({minute.fetus for minute in self.minutes}) or [1]

    @property
    def origin_s(self) -> int:
        """Where the paper begins, so that its lines fall on the clock's whole minutes."""
        return -(int(self.started_unix or 0) % 60)

    def minute_of_day(self, t_s: float) -> int:
        hours, minutes = self.time(t_s).split(":")
        return int(hours) * 60 + int(minutes)

    def time(self, t_s: float, with_seconds: bool = False) -> str:
        if self.started_unix is not None:
            return local_time(self.started_unix + t_s).strftime("%H:%M:%S" if with_seconds else "%H:%M")
        return elapsed(t_s) if with_seconds else elapsed(t_s).rpartition(":")[0]

    def span(self, from_s: float, to_s: float) -> str:
        _ = self.translate
        times = _("{start} to {end}").format(start=self.time(from_s), end=self.time(to_s))
        if self.started_unix is None:
            return _("{times} (h:mm from the start)").format(times=times)
        started = local_time(self.started_unix + from_s)
        return f"{format_date(started, 'd MMM y', locale=self.language)}, {times} {started:%Z}"

    def end_of(self, alarm: Alarm) -> int:
        return max(self.recording.duration_s, alarm.start_s) if alarm.end_s is None else alarm.end_s
