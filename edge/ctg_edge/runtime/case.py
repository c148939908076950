"""The open case: one patient's pipeline, and the record of what it finds."""

import secrets
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import dropwhile, islice

import msgspec
from msgspec.structs import replace

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import Command, SetLimits, SetTwins
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.follower import Recorder
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Entry, Limits, Remark
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.pipeline import Analyser, Pipeline
from ctg_edge.words.languages import translator

TAIL_S = 2 * 3600
"""Longer than anything that the engine remembers, so that a new engine given this much agrees with the old."""
LONG_BREAK_S = 30 * 60
CATCH_UP_BUDGET_S = 0.02
NOTES_HELD = 1000
_NOTE_KINDS = ("marker", "note", "maternal")

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Second).decode


def new_case(started_unix: float, synthetic: bool) -> Case:
    # The random part keeps ids apart on a box whose clock starts from the same date at every boot.
    label = time.strftime("%Y%m%d-%H%M%S", time.localtime(started_unix))
    return Case(f"{label}-{secrets.token_hex(2)}", started_unix, synthetic)


class OpenCase:
    """With no `case` it stands for the time before any data, which raises technical alarms but is not recorded."""

    def __init__(self, settings: Settings, case: Case | None, recorders: Sequence[Recorder], start_s: int = 0) -> None:
        self.case = case
        self.pipeline = Pipeline(settings, start_s=start_s, translate=translator(settings.screen.language))
        self.latest = GAP
        self.minutes: tuple[Minute, ...] = ()
        self.doubt_s: int | None = None
        """While the box asks whether this is still the same patient: when the break ended."""
        self.recorded_minute_s = self.recorded_event_s = start_s
        """The engine's results up to these times are on record already, from before a restart."""
        self._recorders = recorders if case else ()
        self._default_limits = self._limits = self.pipeline.channels.limits
        self._twins: bool | None = None
        self._tail: deque[bytes] = deque(maxlen=TAIL_S)
        self._notes: deque[Remark] = deque(maxlen=NOTES_HELD)
        self._late_engine: Analyser | None = None
        if case:
            for recorder in recorders:
                recorder.open_case(case)

    @property
    def t_s(self) -> int:
        return self.pipeline.t_s

    def step(self, second: Second, faults: Sequence[Condition]) -> None:
        """One second, as far as its alarms."""
        channels, start_s = self.pipeline.channels, self.t_s
        after_break = channels.quiet_s >= LONG_BREAK_S and not channels.standby
        entries = self.pipeline.step(second, faults)
        if after_break and not channels.quiet_s:
            self.ask(start_s)
        self.latest = second
        self._tail.append(_encode(second))
        if second.received:
            for recorder in self._recorders:
                recorder.add_second(start_s, second)
        self.record(entries)

    def review(self) -> None:
        """The slow analyses, if they are due."""
        if entries := self.pipeline.review():
            self.minutes = tuple(entry for entry in entries if isinstance(entry, Minute))
            self.record(entries)

    def recall(self, second: Second) -> None:
        """A second from before a restart: it is neither recorded nor alarmed for again."""
        self.pipeline.detect(second)
        self._tail.append(_encode(second))

    def record(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if isinstance(entry, Remark):
                self.hold(entry)
            for recorder in self._recorders:
                recorder.add_entry(entry)

    def hold(self, remark: Remark) -> None:
        """Keep at hand what is noted while the patient is in doubt, since it may have to move."""
        if self.doubt_s is not None and remark.kind in _NOTE_KINDS:
            self._notes.append(remark)

    def catch_up(self, make_engine: Callable[[int], Analyser]) -> None:
        """Give an engine that came late the seconds that it missed, a few at a time. Then it joins the pipeline."""
        oldest_s = self.t_s - len(self._tail)
        if self._late_engine is None or self._late_engine.t_s < oldest_s:
            self._late_engine = make_engine(oldest_s)
            if self._twins is not None:
                self._late_engine.set_twins(self._twins)
        engine, deadline = self._late_engine, time.monotonic() + CATCH_UP_BUDGET_S
        for packed in islice(self._tail, engine.t_s - oldest_s, None):
            self.record(event for event in engine.step(_decode(packed)).final if self._is_new(event))
            if engine.t_s % 60 == 0:
                self.record(event for event in engine.review() if self._is_new(event))
                minutes = engine.read_minute()
                if engine.t_s > self.recorded_minute_s:
                    self.record(minutes)
                if self.t_s - engine.t_s < 60:
                    self.minutes = tuple(minutes)
                if time.monotonic() > deadline:
                    return
        self.pipeline.engine, self._late_engine = engine, None

    def since_break(self) -> tuple[list[Second], list[Remark]]:
        """The seconds and notes that are in doubt, timed from the first data. Nothing unless all are still at hand."""
        if self.doubt_s is None or (skipped := len(self._tail) - (self.t_s - self.doubt_s)) < 0:
            return [], []
        seconds = list(dropwhile(lambda second: not second.received, map(_decode, islice(self._tail, skipped, None))))
        first_s = self.t_s - len(seconds)
        notes = [replace(note, t_s=max(0, note.t_s - first_s)) for note in self._notes if note.t_s >= self.doubt_s]
        return seconds, notes

    def set_twins(self, twins: bool) -> None:
        self._twins = twins
        if engine := self.pipeline.engine or self._late_engine:
            engine.set_twins(twins)
        if not self.pipeline.engine:
            self.pipeline.assessment.twins = twins

    def set_limits(self, limits: Limits) -> None:
        """While the patient is in doubt, the stricter of this case's limits and the site's are in force."""
        self._limits = limits
        if self.doubt_s is not None:
            site = self._default_limits
            limits = Limits(max(limits.low_bpm, site.low_bpm), min(limits.high_bpm, site.high_bpm))
        self.pipeline.channels.limits = limits

    def choices(self) -> list[Command]:
        """What a user has set for this patient, as the commands that would set it again."""
        chosen: list[Command] = [] if self._twins is None else [SetTwins(self._twins)]
        if self._limits != self._default_limits:
            chosen.append(SetLimits(self._limits.low_bpm, self._limits.high_bpm))
        return chosen

    def ask(self, since_s: int) -> None:
        self.record([Remark(self.t_s, "setup", "Asked whether this is the same patient", {"doubt_s": since_s})])
        self.set_doubt(since_s)

    def set_doubt(self, doubt_s: int | None) -> None:
        self.doubt_s = doubt_s
        self.set_limits(self._limits)

    def close(self, end_s: int) -> None:
        for recorder in self._recorders:
            recorder.close_case(end_s)

    def _is_new(self, event: Event) -> bool:
        return (event.known_s or 0) > self.recorded_event_s
