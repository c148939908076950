"""From a guideline's signs to a class and its reasons. Too little signal is never normal."""

from typing import NamedTuple

from ctg_edge.analysis.guidelines.guideline import LEAST_RECENT_SIGNAL_S, Guideline, is_low_now
from ctg_edge.domain.facts import JUDGE_S, RECENT_S, Facts, Sign
from ctg_edge.domain.findings import Grade
from ctg_edge.domain.thresholds import LOWEST_NORMAL_BPM, PROLONGED_DECELERATION_S

LEAST_SIGNAL_SHARE = 0.5


class Verdict(NamedTuple):
    grade: Grade
    reasons: tuple[Sign, ...]
    lasting: bool = False
    """It is pathological for some other reason than a single deceleration."""


def classify(facts: Facts, guideline: Guideline) -> Verdict:
    """Too little signal hides neither a pathological sign nor a rate that is low now."""
    signs, doubt = guideline.read(facts), _doubt(facts)
    # The baseline takes some minutes to follow a fall that has become the new level.
    if not signs.suspicious and facts.under_normal_s > PROLONGED_DECELERATION_S:
        signs.suspicious.append(Sign("rate_mostly_under", {"limit": LOWEST_NORMAL_BPM, "minutes": 5}))
    reasons = (*signs.acute, *signs.lasting, *signs.suspicious, *doubt)
    if signs.lasting or signs.acute:
        return Verdict("pathological", reasons, bool(signs.lasting))
    if doubt and not is_low_now(facts):
        return Verdict("cannot assess", doubt)
    if reasons:
        return Verdict("suspicious", reasons)
    assert facts.baseline_bpm is not None and facts.variability_bpm is not None, "a guideline must remark on either"
    baseline = Sign("baseline", {"bpm": round(facts.baseline_bpm)})
    return Verdict("normal", (baseline, Sign("variability", {"bpm": round(facts.variability_bpm)}), guideline.free_of))


def _doubt(facts: Facts) -> tuple[Sign, ...]:
    if facts.recent_signal_s < LEAST_RECENT_SIGNAL_S:
        return (Sign("no_recent_signal", {"minutes": RECENT_S // 60}),)
    if facts.watched_s < JUDGE_S:
        return (Sign("short_trace", {"minutes": JUDGE_S // 60}),)
    if facts.signal_share < LEAST_SIGNAL_SHARE:
        return (Sign("little_signal", {"percent": round(100 * facts.signal_share), "minutes": JUDGE_S // 60}),)
    return ()
