"""NICE NG229, as amended. Four features are each white, amber or red.

One amber is suspicious. A red, or two ambers, is pathological.
"""

from typing import NamedTuple

from ctg_edge.analysis.guidelines.guideline import Guideline, Signs, baseline_signs, has_settled_baseline, is_low_now
from ctg_edge.domain.facts import Facts, Sign
from ctg_edge.domain.thresholds import (
    BASELINE_RISE_BPM,
    HIGHEST_NORMAL_BPM,
    INCREASED_VARIABILITY_BPM,
    LONG_CONTRACTION_S,
    LONGEST_SLEEP_S,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    NOTABLE_STRAIN_BPM,
    PROLONGED_DECELERATION_S,
    REDUCED_VARIABILITY_BPM,
)

AMBER_CONTRACTIONS_IN_10_MIN = 5
AMBER_REDUCED_S = 30 * 60
RED_INCREASED_S = 10 * 60
RED_CONCERNING_S = 30 * 60
LATE_STAYS_RED_S = 5 * 60
SOUNDING_SINUSOIDAL_S, SOUNDING_LATE_S = 10 * 60, 20 * 60
"""Each of these patterns is red at once, and sounds only after this long."""


class _Feature(NamedTuple):
    """White, with no signs."""

    amber: Sign | None = None
    red: Sign | None = None
    sounds: bool = True
    """Its red raises the class's alarm."""


_WHITE = _Feature()


def read(facts: Facts) -> Signs:
    """Only a red that has built up over time sounds the class's alarm: the rest come too often in healthy labours."""
    signs = Signs()
    for feature in (_decelerations(facts), _variability(facts), _baseline(facts), _contractions(facts)):
        if feature.red:
            (signs.lasting if feature.sounds else signs.without_alarm).append(feature.red)
        elif feature.amber:
            signs.suspicious.append(feature.amber)
    if len(signs.suspicious) > 1 and has_settled_baseline(facts):
        signs.without_alarm.append(Sign("two_ambers"))
    return signs


def _contractions(facts: Facts) -> _Feature:
    if facts.long_contraction_s >= LONG_CONTRACTION_S:
        return _Feature(amber=Sign("long_contraction", lasted_s=facts.long_contraction_s))
    if facts.contractions_in_10_min >= AMBER_CONTRACTIONS_IN_10_MIN:
        return _Feature(amber=Sign("contractions", {"count": facts.contractions_in_10_min}))
    return _WHITE


def _baseline(facts: Facts) -> _Feature:
    if facts.baseline_bpm is None:
        return _WHITE  # The class says for itself what it cannot judge.
    baseline = round(facts.baseline_bpm)
    low = baseline < LOW_BASELINE_BPM
    for sign in baseline_signs(baseline, LOW_BASELINE_BPM if low else LOWEST_NORMAL_BPM):
        red = (low or baseline > HIGHEST_NORMAL_BPM) and has_settled_baseline(facts)
        return _Feature(red=sign, sounds=low) if red else _Feature(amber=sign)
    rise_bpm = round(max(facts.baseline_rise_bpm, facts.rise_in_hour_bpm))
    return _Feature(amber=Sign("baseline_risen", {"bpm": rise_bpm})) if rise_bpm >= BASELINE_RISE_BPM else _WHITE


def _variability(facts: Facts) -> _Feature:
    reduced = Sign("variability_under", {"limit": REDUCED_VARIABILITY_BPM}, facts.reduced_variability_s)
    increased = Sign("variability_over", {"limit": INCREASED_VARIABILITY_BPM}, facts.increased_variability_s)
    if reduced.lasted_s > LONGEST_SLEEP_S:
        return _Feature(red=reduced)
    if facts.sinusoidal_s:
        return _Feature(
            red=Sign("sinusoidal", lasted_s=facts.sinusoidal_s), sounds=facts.sinusoidal_s >= SOUNDING_SINUSOIDAL_S
        )
    if increased.lasted_s > RED_INCREASED_S:
        return _Feature(red=increased)
    if reduced.lasted_s >= AMBER_REDUCED_S:
        return _Feature(amber=reduced)
    return _Feature(amber=increased) if increased.lasted_s else _WHITE


def _decelerations(facts: Facts) -> _Feature:
    if facts.repetitive_concerning_s > RED_CONCERNING_S:
        return _Feature(red=Sign("repetitive_concerning", lasted_s=facts.repetitive_concerning_s))
    if facts.repetitive_late_s:
        return _Feature(
            red=Sign("repetitive_late", lasted_s=facts.repetitive_late_s),
            sounds=facts.repetitive_late_s > SOUNDING_LATE_S,
        )
    if facts.decelerations_are_pathological:
        return _Feature(red=Sign("repetitive_severe", lasted_s=facts.repetitive_decelerations_s), sounds=False)
    if facts.longest_deceleration_s >= PROLONGED_DECELERATION_S:
        return _Feature(red=Sign("one_deceleration", lasted_s=facts.longest_deceleration_s), sounds=False)
    recent = [event for event, _ in facts.pairing.decelerations if event.end_s > facts.t_s - LATE_STAYS_RED_S]
    if any(event.type == "late" for event in recent):
        return _Feature(red=Sign("late_deceleration"), sounds=False)
    if facts.repetitive_concerning_s:
        return _Feature(amber=Sign("repetitive_concerning", lasted_s=facts.repetitive_concerning_s))
    # NICE gives no colour to concerning ones that are neither repetitive nor long-standing. Deep ones are not white.
    if facts.concerning_s > RED_CONCERNING_S or (facts.concerning_s and facts.strain_bpm >= NOTABLE_STRAIN_BPM):
        return _Feature(amber=Sign("concerning", lasted_s=facts.concerning_s))
    if facts.deceleration_s and is_low_now(facts):
        return _Feature(amber=Sign("rate_under", {"limit": LOW_BASELINE_BPM}, facts.deceleration_s))
    return _WHITE


GUIDELINE = Guideline(read, free_of=Sign("no_concerning"))
