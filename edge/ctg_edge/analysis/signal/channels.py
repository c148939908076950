"""Turns the monitor's two fetal channels into one series of rates for each fetus."""

from typing import Literal

from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.signal.false_signal import FalseSignal
from ctg_edge.analysis.signal.false_stretches import FalseStretches
from ctg_edge.analysis.signal.selection import Selection
from ctg_edge.analysis.signal.twins import TwinEvidence
from ctg_edge.domain.findings import Event, Reading
from ctg_edge.domain.mislabelled import with_mother_in_her_channel
from ctg_edge.domain.trace import NO_SIGNAL, Samples, Second, mean_rate


class Channels:
    """Which channel is which fetus, and which samples are the mother's, from the rates and toco."""

    def __init__(self, fetuses: Literal["auto", "single", "twins"], models: Models, start_s: int = 0) -> None:
        self.t_s = start_s
        self.twins = fetuses == "twins"
        self.rates: tuple[Samples, Samples] = (NO_SIGNAL, NO_SIGNAL)
        """By fetus, with false samples zeroed."""
        self.false_signal = (False, False)
        """By channel: the instant verdict."""
        model = models.get("false_signal")
        self._detectors = (FalseSignal(model), FalseSignal(model))
        self._stretches = (FalseStretches(1), FalseStretches(2))
        self._selection = Selection()
        self._fetuses = fetuses
        self._evidence = TwinEvidence() if fetuses == "auto" else None
        self._marked = self._detectors[0]

    def set_twins(self, twins: bool) -> None:
        """Settle the question for the rest of the case."""
        self.twins, self._evidence = twins, None

    def unsettle_twins(self) -> None:
        """Take back "one fetus", and go by the site's setting again."""
        if not self.twins:
            self.twins = self._fetuses == "twins"
            self._evidence = TwinEvidence() if self._fetuses == "auto" else None

    def step(self, second: Second) -> tuple[Event, ...]:
        """Take one second, and return the false_signal events that are now final."""
        self.t_s = t_s = self.t_s + 1
        second = with_mother_in_her_channel(second)
        one, two = self._detectors
        maternal_bpm, toco = mean_rate(second.mhr.bpm), float(second.toco[0])
        one.step(t_s, second.fhr1.bpm, maternal_bpm, toco)
        two.step(t_s, second.fhr2.bpm, maternal_bpm, toco)
        self.false_signal = (one.false, two.false)
        rates = (NO_SIGNAL if one.false else second.fhr1.bpm, NO_SIGNAL if two.false else second.fhr2.bpm)
        # Twins stay twins: two channels that agree later on are on one heart by mistake, which is an alarm.
        if self._evidence is not None and self._evidence.step(t_s, one, two, maternal_bpm):
            self.set_twins(True)

        if self.twins:
            self.rates = rates
            return self._mark(0, one, one.jumped) + self._mark(1, two, two.jumped)
        self.rates = (self._selection.step(t_s, rates, self.false_signal), NO_SIGNAL)
        # One fetus has one series of events, which follows the channel that is more in doubt.
        before = self._marked
        marked, other = before, two if before is one else one
        if other.rate_bpm and _doubt(other) > _doubt(marked):
            self._marked = marked = other
        final = self._mark(0, marked, marked.jumped or marked is not before)
        return final + self._stretches[1].step(t_s, False, None, False)

    def provisional(self) -> tuple[Event, ...]:
        return self._stretches[0].provisional() + self._stretches[1].provisional()

    def finish(self) -> tuple[Event, ...]:
        """At the end of a recording: make final what is still open."""
        return self._stretches[0].finish(self.t_s) + self._stretches[1].finish(self.t_s)

    def read(self, fetus: int) -> Reading:
        """The Gaussian mixture of the channel that carries this fetus."""
        return self._detectors[fetus - 1 if self.twins else self._selection.channel].tracker.interference.read()

    def _mark(self, index: int, detector: FalseSignal, jumped: bool) -> tuple[Event, ...]:
        return self._stretches[index].step(self.t_s, detector.rate_bpm > 0, detector.log_odds, jumped)


def _doubt(detector: FalseSignal) -> int:
    """Ranks no signal below a fetal rate, and that below a rate that seems false."""
    return (detector.rate_bpm > 0) + ((detector.log_odds or 0) > 0)
