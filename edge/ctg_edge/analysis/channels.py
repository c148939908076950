"""Turns the monitor's two fetal channels into one series of rates for each fetus."""

from typing import Literal

from ctg_edge.analysis.contracts import Models
from ctg_edge.findings import Event, Reading
from ctg_edge.trace import NO_SIGNAL, Samples, Second

NEAR_BPM = 5.0
FOLLOWS_S = 10
TWINS_S = 120


class Channels:
    """Which channel is which fetus, and which samples are the mother's."""

    def __init__(self, fetuses: Literal["auto", "single", "twins"], models: Models, start_s: int = 0) -> None:
        self.t_s = start_s
        self.twins = fetuses == "twins"
        self.rates: tuple[Samples, Samples] = (NO_SIGNAL, NO_SIGNAL)
        self.false_signal = (False, False)
        self._auto = fetuses == "auto"
        self._near_s = [0, 0]
        self._apart_s = self._chosen = 0
        self._since: list[int | None] = [None, None]

    def set_twins(self, twins: bool) -> None:
        self.twins, self._auto = twins, False

    def step(self, second: Second) -> tuple[Event, ...]:
        self.t_s += 1
        rates = [second.fhr1.bpm, second.fhr2.bpm]
        mother = max(second.mhr.bpm)
        false = [False, False]
        for channel in (0, 1):
            if (rate := max(rates[channel])) and mother:
                near = any(abs(rate / times - mother) <= NEAR_BPM / 2 for times in (0.5, 2))
                near = near or abs(rate - mother) <= NEAR_BPM
                self._near_s[channel] = self._near_s[channel] + 1 if near else 0
                if self._near_s[channel] >= FOLLOWS_S:
                    false[channel], rates[channel] = True, NO_SIGNAL
        self.false_signal = (false[0], false[1])
        if self._auto and any(rates[0]) and any(rates[1]):
            self._apart_s = max(0, self._apart_s + (1 if abs(max(rates[0]) - max(rates[1])) > NEAR_BPM else -1))
            self.twins = self.twins or self._apart_s >= TWINS_S
        if self.twins:
            self.rates = (rates[0], rates[1])
            return self._mark(false)
        if not any(rates[self._chosen]) and any(rates[1 - self._chosen]):
            self._chosen = 1 - self._chosen
        self.rates = (rates[self._chosen], NO_SIGNAL)
        return self._mark([any(false), False])

    def provisional(self) -> tuple[Event, ...]:
        return tuple(Event("false_signal", i + 1, s, self.t_s) for i, s in enumerate(self._since) if s is not None)

    def finish(self) -> tuple[Event, ...]:
        return self._mark([False, False])

    def read(self, fetus: int) -> Reading:
        return {"missing": 1.0}

    def _mark(self, false: list[bool]) -> tuple[Event, ...]:
        final = []
        for index, since in enumerate(self._since):
            if false[index] and since is None:
                self._since[index] = self.t_s - 1
            elif not false[index] and since is not None:
                final.append(Event("false_signal", index + 1, since, self.t_s - 1, self.t_s))
                self._since[index] = None
        return tuple(final)
