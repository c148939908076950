"""What a guideline is, and the readings of a trace that all of them share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ctg_edge.domain.facts import JUDGE_S, Facts, Sign
from ctg_edge.domain.findings import Grade
from ctg_edge.domain.thresholds import BRADYCARDIA_BPM, HIGHEST_NORMAL_BPM, LOW_BASELINE_BPM, LOWEST_NORMAL_BPM

LEAST_RECENT_SIGNAL_S = 15
LEAST_BASELINE_SIGNAL_S = 120
STAYS_LOW_S, STAYS_VERY_LOW_S = 120, 75
"""Longer than an ordinary variable deceleration stays under LOW_BASELINE_BPM, and under BRADYCARDIA_BPM."""


@dataclass(slots=True)
class Signs:
    """What a guideline finds wrong with a trace, by how much it counts."""

    suspicious: list[Sign] = field(default_factory=list)
    lasting: list[Sign] = field(default_factory=list)
    """Pathological, and built up over time. These sound the class's own alarm."""
    without_alarm: list[Sign] = field(default_factory=list)
    """Pathological too, but the class sounds no alarm for these. Most have their own."""


class Guideline(NamedTuple):
    read: Callable[[Facts], Signs]
    free_of: Sign
    """What it says of a normal trace, after the baseline and the variability."""
    categories: Mapping[Grade, str] = {}
    """Its own names for the classes, where it has any."""


def baseline_signs(baseline_bpm: int, low_limit_bpm: int = LOWEST_NORMAL_BPM) -> list[Sign]:
    """Nothing for a baseline in the normal range. One under it is said to be under `low_limit_bpm`."""
    if baseline_bpm < LOWEST_NORMAL_BPM:
        return [Sign("baseline_under", {"bpm": baseline_bpm, "limit": low_limit_bpm}, of_low_rate=True)]
    if baseline_bpm > HIGHEST_NORMAL_BPM:
        return [Sign("baseline_over", {"bpm": baseline_bpm, "limit": HIGHEST_NORMAL_BPM})]
    return []


def has_settled_baseline(facts: Facts) -> bool:
    return facts.watched_s >= JUDGE_S and facts.signal_share >= LEAST_BASELINE_SIGNAL_S / JUDGE_S


def is_low_now(facts: Facts) -> bool:
    """Under 100 bpm, and for longer than an ordinary variable deceleration; sooner, if no baseline was ever seen."""
    if facts.recent_signal_s < LEAST_RECENT_SIGNAL_S:
        return False
    if facts.deceleration_s >= STAYS_VERY_LOW_S and facts.deceleration_rate_bpm < BRADYCARDIA_BPM:
        return True
    if facts.deceleration_s and (facts.deceleration_s >= STAYS_LOW_S or not facts.baseline_bpm):
        return facts.deceleration_rate_bpm < LOW_BASELINE_BPM
    return facts.baseline_bpm is not None and facts.baseline_bpm < LOW_BASELINE_BPM
