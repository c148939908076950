"""The analysis of the past that waits for the loop's spare time, the most urgent first."""

import logging
import threading
from typing import Protocol

from ctg_edge.pipeline import Analyser
from ctg_edge.runtime.case import OpenCase
from ctg_edge.runtime.catch_up import CatchUp, MakeEngine
from ctg_edge.runtime.reanalysis import Task, analyse_long_stretch, settle_closed_cases
from ctg_edge.store.recorder import Store

log = logging.getLogger(__name__)


class EngineSource(Protocol):
    """As `startup.loader.EngineLoader` has it."""

    make_engine: MakeEngine | None
    model_versions: dict[str, str]
    risk_threshold: float | None
    done: threading.Event


class Chores:
    def __init__(self, store: Store, analysis: EngineSource) -> None:
        self.catch_up: CatchUp | None = None
        """While the open case has no engine."""
        self.unsettled = True
        """A closed case may be waiting for its final events."""
        self._store = store
        self._analysis = analysis
        self._long_stretch: Task | None = None
        self._settling: Task | None = None

    @property
    def waiting(self) -> bool:
        some = self.catch_up or self._long_stretch or self._settling or self.unsettled
        return bool(some and self._analysis.make_engine)

    def begin(self, case: OpenCase) -> None:
        """For a case that has no minute on record yet."""
        self.catch_up, self._long_stretch = CatchUp(case), None
        if case.oldest_s:
            # Its alarms get an engine from what memory holds. One that has had the whole case follows.
            self.catch_up = CatchUp(case, minute_s=case.t_s, event_s=case.t_s)
            self._long_stretch = analyse_long_stretch(self._store, self._make_engine, case, case.t_s)

    def end(self) -> None:
        self.catch_up = self._long_stretch = None

    def step(self) -> bool:
        """At most a minute of trace. False if there is nothing to do just now."""
        if not self.waiting:
            return False
        if self.catch_up:
            if self.catch_up.step(self._make_engine):
                self.catch_up = None
            return True
        if self._long_stretch:
            self._long_stretch, worked = _advance(self._long_stretch)
            return worked
        if not self._settling:
            self._settling, self.unsettled = settle_closed_cases(self._store, self._make_engine), False
        self._settling, worked = _advance(self._settling)
        return worked

    def _make_engine(self, start_s: int) -> Analyser:
        assert self._analysis.make_engine
        return self._analysis.make_engine(start_s)


def _advance(task: Task) -> tuple[Task | None, bool]:
    """The task unless it is over, and whether to go on at once."""
    try:
        return task, next(task)
    except StopIteration:
        return None, True
    except Exception:
        log.exception("The stored trace could not be analysed")
        return None, True
