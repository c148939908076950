"""Brings an engine that came late up to the open case's latest second, a minute at a time."""

from collections.abc import Callable, Sequence
from itertools import islice

from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.trace import Second
from ctg_edge.pipeline import Analyser
from ctg_edge.runtime.case import OpenCase

MakeEngine = Callable[[int], Analyser]
"""Takes the trace time to start at."""


def analyse(engine: Analyser, second: Second, with_minutes: bool = True) -> Sequence[Event | Minute]:
    """What the pipeline would have had from the engine for this second."""
    final = engine.step(second).final
    if engine.t_s % 60:
        return final
    return [*final, *engine.review(), *(engine.read_minute() if with_minutes else ())]


class CatchUp:
    def __init__(
        self, case: OpenCase, minute_s: int = 0, event_s: int = 0, latest: Sequence[Minute] = (), twins: bool = False
    ) -> None:
        """The record has the minutes up to `minute_s`, and the events known before `event_s`.

        `latest` are the last minutes of each fetus before a restart, and `twins` is whether there were twins then.
        """
        self.engine: Analyser | None = None
        self.from_start = False
        """The engine has had every second of the case."""
        self._case = case
        self._minute_s, self._event_s = minute_s, event_s
        self._latest, self._twins = latest, twins
        self._unsettled = False

    def step(self, make_engine: MakeEngine) -> bool:
        """True once the engine has joined the pipeline."""
        case = self._case
        if self.engine is None or self.engine.t_s < case.oldest_s:
            self.engine, self.from_start = make_engine(case.oldest_s), case.oldest_s == 0
            if self._latest:
                self.engine.recall(self._latest)
        engine = self.engine
        if case.one_fetus_in_doubt and engine.t_s + 60 > (case.break_s or 0):
            if not self._unsettled:
                engine.unsettle_twins()
            self._unsettled = True
        elif case.twins is not None or self._twins:
            engine.set_twins(case.twins is not False)
            self._unsettled = False
        for second in islice(case.seconds(engine.t_s), 60):
            found = analyse(engine, second)
            case.record(entry for entry in found if self._is_new(entry))
            if engine.t_s % 60 == 0 and case.t_s - engine.t_s < 60:
                case.minutes = tuple(entry for entry in found if isinstance(entry, Minute))
        if engine.t_s == case.t_s:
            case.pipeline.engine = engine
        return engine.t_s == case.t_s

    def _is_new(self, entry: Event | Minute) -> bool:
        if isinstance(entry, Minute):
            return entry.t_s > self._minute_s
        return (entry.known_s or 0) > self._event_s
