"""What a guideline is told of a trace, and the signs that it gives back."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ctg_edge.domain.findings import Event, Findings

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


class Facts(Findings, kw_only=True):
    """One fetus at a whole minute: its findings, and what only a guideline asks for."""

    t_s: int
    watched_s: int
    """How long this fetus has been analysed."""
    recent_signal_s: int
    """Of the last RECENT_S."""
    under_normal_s: int
    """Of the last 5 minutes, the time seen under the normal range."""
    rise_in_hour_bpm: float
    """How far the steady baseline is above the baseline of an hour ago."""
    baseline_fall_bpm: float
    """How far the baseline is under the labour's own reference."""
    minute_widths_bpm: list[float | None]
    """The band of each of the last 10 minutes, events included. None for one with too little signal."""
    longest_deceleration_s: int
    """Of the one under way and those that ended in the last RECENT_S."""
    pairing: Pairing
    concerning_s: int
    """For how long there have been variable decelerations that last over a minute or lack variability."""
    repetitive_concerning_s: int
    contractions_in_10_min: int
    long_contraction_s: int


class Sign(NamedTuple):
    """One thing seen on a trace. Its sentence is in `words/signs.py`, under its id."""

    id: str
    numbers: Mapping[str, int] = {}
    """Those that its sentence names."""
    lasted_s: int = 0
    of_low_rate: bool = False
    """It says that the rate has been low, so it is out of date once the rate has recovered."""
    ago_s: int = 0
    """How long ago it was last seen, for a sign that still holds the class."""


Say = Callable[[Sign], str]
"""Puts a sign into words."""
