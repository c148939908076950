"""What a guideline is told of a trace, and the signs that it gives back."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import msgspec

from ctg_edge.domain.findings import Event

JUDGE_S = 10 * 60
"""The span over which the guidelines read a trace."""
RECENT_S = 120
LEAST_DECELERATIONS = 3
"""Fewer than this in 20 minutes are never repetitive."""


class Pairing(NamedTuple):
    """The decelerations and contractions of the last 20 minutes."""

    contractions: int
    """Those during which the fetal rate was seen, with one for each deceleration that the toco does not explain."""
    decelerations: list[tuple[Event, set[float]]]
    """Each with the peaks of the contractions that it came with."""

    def share(self, counts: Callable[[Event], bool]) -> float:
        """Of contractions that came with a deceleration that `counts`."""
        peaks = {peak_s for event, peaks in self.decelerations if counts(event) for peak_s in peaks}
        return len(peaks) / self.contractions if self.contractions else 0.0

    def series(self, counts: Callable[[Event], bool], at_least_half: bool = False) -> list[Event]:
        """The decelerations that count, if they came with over half of the contractions, or with at least half."""
        events = [event for event, _ in self.decelerations if counts(event)]
        if len(events) < LEAST_DECELERATIONS:
            return []
        share = self.share(counts)
        return events if share > 0.5 or (at_least_half and share == 0.5) else []


class Facts(msgspec.Struct, frozen=True, kw_only=True):
    """One fetus at a whole minute. Each `…_s` of a pattern is how long it has lasted, and 0 while it does not hold."""

    t_s: int
    watched_s: int
    """How long this fetus has been analysed."""
    signal_share: float
    """Of the last JUDGE_S."""
    recent_signal_s: int
    """Of the last RECENT_S."""

    baseline_bpm: float | None
    under_normal_s: int
    """Of the last 5 minutes, the time seen under the normal range."""

    variability_bpm: float | None
    reduced_variability_s: int
    increased_variability_s: int
    sinusoidal_s: int
    minute_widths_bpm: list[float | None]
    """The band of each of the last 10 minutes, events included. None for one with too little signal."""

    deceleration_s: int
    """The one under way."""
    deceleration_rate_bpm: float | None
    """Its rate over the last half minute."""
    longest_deceleration_s: int
    """Of the one under way and those that ended in the last JUDGE_S."""
    pairing: Pairing
    repetitive_decelerations_s: int
    repetitive_late_s: int


class Sign(NamedTuple):
    """One thing seen on a trace. Its sentence is in `words/signs.py`, under its id."""

    id: str
    numbers: Mapping[str, int] = {}
    """Those that its sentence names."""
    lasted_s: int = 0


Say = Callable[[Sign], str]
"""Puts a sign into words."""
