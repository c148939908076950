"""One case's path from a second of trace to its alarms. The device and `analyze` both run exactly this."""

from collections.abc import Sequence
from typing import Protocol

from ctg_edge.alarms.from_engine import find_patterns
from ctg_edge.alarms.lifecycle import Lifecycle
from ctg_edge.alarms.monitoring_pause import MonitoringPause
from ctg_edge.alarms.raw import ChannelWatch
from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.findings import Assessment, Event, Minute
from ctg_edge.domain.mislabelled import with_mother_in_her_channel
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Entry, Limits
from ctg_edge.domain.trace import Second
from ctg_edge.words import Translate, in_english


class Analyser(Protocol):
    """The engine, named without importing it: rate and link alarms must run while Numba is still loading."""

    @property
    def t_s(self) -> int: ...

    def step(self, second: Second) -> Assessment: ...

    def review(self) -> tuple[Event, ...]: ...

    def read_minute(self) -> list[Minute]: ...

    def provisional(self) -> tuple[Event, ...]: ...

    def set_twins(self, twins: bool) -> None: ...

    def unsettle_twins(self) -> None: ...

    def recall(self, minutes: Sequence[Minute]) -> None: ...

    def finish(self) -> tuple[Event, ...]: ...


class Pipeline:
    def __init__(
        self, settings: Settings, engine: Analyser | None = None, start_s: int = 0, translate: Translate = in_english
    ) -> None:
        delays_s = {name: rule.delay_s for name, rule in RULES.items()} | settings.alarms.delays_s
        self.t_s = start_s
        self.engine = engine
        self.assessment = Assessment(twins=settings.analysis.fetuses == "twins")
        self.channels = ChannelWatch(Limits(settings.alarms.low_bpm, settings.alarms.high_bpm), delays_s)
        self.alarms = Lifecycle(delays_s, settings.alarms.audio_pause_s, start_s, translate)
        self.monitoring_pause = MonitoringPause(delays_s["signal_lost"])
        self.conditions: list[Condition] = []
        """What the latest second showed."""

    def step(self, second: Second, faults: Sequence[Condition] = ()) -> list[Entry]:
        """Assess, detect, decide. `faults` are the box's own. Returns what is new for the record."""
        conditions = [*self.detect(second), *faults]
        return [*self.assessment.final, *self.alarms.step(self.t_s, conditions, self.engine is None)]

    def detect(self, second: Second) -> list[Condition]:
        """Advance trace time and every timer. By itself this takes up a case's past without alarming for it."""
        self.t_s += 1
        second = with_mother_in_her_channel(second)
        conditions: list[Condition] = []
        if self.engine:
            self.assessment = self.engine.step(second)
            find_patterns(self.assessment, conditions, high_bpm=self.channels.limits.high_bpm)
        self.channels.step(second, self.assessment, conditions, self.alarms.shown)
        self.conditions = self.monitoring_pause.step(any(second.fhr1.bpm + second.fhr2.bpm), conditions)
        return self.conditions

    @property
    def monitoring_pause_s(self) -> int:
        return self.monitoring_pause.left_s

    def pause_monitoring(self, duration_s: int) -> None:
        """She is off the monitor. That also says that there is a patient, who is expected back."""
        self.channels.admit()
        self.monitoring_pause.begin(duration_s)

    def resume_monitoring(self) -> None:
        self.monitoring_pause.end()

    @property
    def minute_due(self) -> bool:
        return self.t_s % 60 == 0

    def review(self) -> list[Event | Minute]:
        """The slow analyses, due each whole minute. Call it after each `step`, once that second's alarms are out."""
        return [*self.engine.review(), *self.engine.read_minute()] if self.engine and self.minute_due else []
