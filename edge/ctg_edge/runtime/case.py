"""The open case: one patient's pipeline, and what it keeps at hand of her recent past."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import msgspec

from ctg_edge.domain.alarm import Alarm, Condition
from ctg_edge.domain.commands import PauseMonitoring, ResumeMonitoring, SetLimits, SetTwins
from ctg_edge.domain.findings import Minute
from ctg_edge.domain.follower import Recorder
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Entry, Limits, Remark
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.pipeline import Pipeline
from ctg_edge.runtime.danger import Danger
from ctg_edge.runtime.mother import Vitals
from ctg_edge.words.languages import translator

TAIL_S = 2 * 3600
"""Longer than any alarm's timer and any of the engine's windows."""
REMARKS_HELD = 2000

Choice = SetTwins | SetLimits | PauseMonitoring | ResumeMonitoring
"""A command whose effect lasts, and is one woman's."""

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Second).decode


class OpenCase:
    """With no `case` it stands for the time before any data, which raises technical alarms but is not recorded."""

    def __init__(self, settings: Settings, case: Case | None, recorder: Recorder, start_s: int = 0) -> None:
        self.case = case
        self.translate = translator(settings.screen.language)
        self.pipeline = Pipeline(settings, start_s=start_s, translate=self.translate)
        self.latest = GAP
        self.minutes: tuple[Minute, ...] = ()
        self.vitals = Vitals()
        self.danger = Danger((), self.pipeline.channels.limits)
        self.choices: dict[type, tuple[int, Choice]] = {}
        """The latest of each kind, with its time."""
        self.alarms: dict[object, Alarm] = {}
        """Those that are active, and those that have been at some time since the break."""
        self.break_s: int | None = None
        """While the box asks whether this is still the same patient: when the break ended."""
        self.recorder = recorder
        self._site_limits = self._limits = self.pipeline.channels.limits
        # Apart, so that an oximeter that reports each second cannot crowd out a note.
        self._notes: deque[Remark] = deque(maxlen=REMARKS_HELD)
        self._readings: deque[Remark] = deque(maxlen=REMARKS_HELD)
        self._tail: deque[bytes] = deque(maxlen=TAIL_S)

    @property
    def t_s(self) -> int:
        return self.pipeline.t_s

    @property
    def stamp_s(self) -> int:
        """The time for a remark made now. One that is made while the box asks is always after the break."""
        return self.t_s if self.break_s is None else max(self.t_s, self.break_s + 1)

    @property
    def oldest_s(self) -> int:
        """The first second that is still at hand."""
        return self.t_s - len(self._tail)

    @property
    def twins(self) -> bool | None:
        """What a user has said."""
        _, choice = self.choices.get(SetTwins, (0, None))
        return choice.twins if isinstance(choice, SetTwins) else None

    @property
    def one_fetus_in_doubt(self) -> bool:
        """A user said so before the break that the box asks about, and the next woman may have twins."""
        return self.twins is False and self.break_s is not None and self.choices[SetTwins][0] <= self.break_s

    @property
    def paused_before_break(self) -> bool:
        """A pause in monitoring is running that was set before the break that the box asks about."""
        if self.break_s is None or not self.pipeline.monitoring_pause.left_s:
            return False
        return self.choices[PauseMonitoring][0] <= self.break_s

    @property
    def remarks(self) -> list[Remark]:
        """The latest that may yet go to another case: those since the break, or any if this is no case."""
        return [*self._notes, *self._readings]

    def seconds(self, from_s: int) -> Iterator[Second]:
        """From `from_s`, which is at hand, to the latest. Take them before the next step."""
        return map(_decode, islice(self._tail, from_s - self.oldest_s, None))

    def step(self, second: Second, faults: Sequence[Condition]) -> None:
        """One second, as far as its alarms."""
        start_s = self.t_s
        self.latest = second = self.vitals.fill(start_s, second, self.pipeline.channels.standby)
        entries = self.pipeline.step(second, [*faults, *self.danger.step(second)])
        self._tail.append(_encode(second))
        if second.received and self.case:
            self.recorder.add_second(start_s, second)
        self.record(entries)

    def review(self) -> None:
        """The slow analyses, if they are due."""
        if entries := self.pipeline.review():
            self.minutes = tuple(entry for entry in entries if isinstance(entry, Minute))
            self.record(entries)

    def recall(self, seconds: Iterable[Second], choices: Iterable[tuple[int, Choice]]) -> None:
        """Take up a past that is on record already: it sets the timers, and raises no alarm."""
        waiting = deque(sorted(choices, key=lambda timed: timed[0]))
        for second in seconds:
            while waiting and waiting[0][0] <= self.t_s:
                self.choose(*waiting.popleft())
            self.pipeline.detect(second)
            self._tail.append(_encode(second))
            self.latest = second
        for t_s, choice in waiting:
            self.choose(t_s, choice)
        self.pipeline.alarms.t_s = self.t_s

    def record(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self.hold(entry)
            if self.case:
                self.recorder.add_entry(entry)

    def hold(self, entry: Entry) -> None:
        """Keep at hand what may have to move."""
        if isinstance(entry, Alarm):
            key = (entry.id, entry.fetus, entry.priority, entry.start_s)
            self.alarms[key] = entry
            if entry.end_s is not None and (self.break_s is None or entry.end_s <= self.break_s):
                del self.alarms[key]
        elif isinstance(entry, Remark) and not entry.is_question:
            after_break = self.break_s is not None and entry.t_s > self.break_s
            if after_break or self.case is None:
                (self._readings if entry.kind == "maternal" else self._notes).append(entry)

    def choose(self, t_s: int, choice: Choice) -> None:
        pipeline = self.pipeline
        self.choices[PauseMonitoring if isinstance(choice, ResumeMonitoring) else type(choice)] = (t_s, choice)
        match choice:
            case SetTwins(twins) if pipeline.engine:
                pipeline.engine.set_twins(twins)
            case SetTwins(twins):
                pipeline.assessment.twins = twins
            case SetLimits(low_bpm, high_bpm):
                self._limits = Limits(low_bpm, high_bpm)
                self._apply_limits()
            case PauseMonitoring(minutes):
                pipeline.pause_monitoring(max(0, 60 * minutes - max(0, self.t_s - t_s)))
            case ResumeMonitoring():
                pipeline.resume_monitoring()

    def set_break(self, break_s: int | None) -> None:
        engine = self.pipeline.engine
        if engine and self.one_fetus_in_doubt:
            engine.set_twins(False)
        self.break_s = break_s
        if engine and self.one_fetus_in_doubt:
            engine.unsettle_twins()
        self._notes.clear()
        self._readings.clear()
        self.alarms = {key: alarm for key, alarm in self.alarms.items() if alarm.end_s is None}
        self._apply_limits()

    def _apply_limits(self) -> None:
        """While the patient is in doubt, the stricter of this case's limits and the site's are in force."""
        limits, site = self._limits, self._site_limits
        if self.break_s is not None:
            limits = Limits(max(limits.low_bpm, site.low_bpm), min(limits.high_bpm, site.high_bpm))
        self.pipeline.channels.limits = limits
