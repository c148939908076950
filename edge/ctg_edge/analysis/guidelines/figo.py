"""FIGO 2015. Its stated limits are kept; what it leaves open is settled on obstetricians' classes of real traces."""

from ctg_edge.analysis.guidelines.guideline import Guideline, Signs, baseline_signs, has_settled_baseline, is_low_now
from ctg_edge.domain.facts import JUDGE_S, Facts, Sign
from ctg_edge.domain.thresholds import (
    COLLAPSE_BPM,
    INCREASED_VARIABILITY_BPM,
    LONGEST_SLEEP_S,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    PATHOLOGICAL_DECELERATION_S,
    PROLONGED_DECELERATION_S,
    REDUCED_VARIABILITY_BPM,
    REPETITIVE_LIMIT_S,
    SETTLED_REDUCED_S,
)

FIGO_INCREASED_S = FIGO_SINUSOIDAL_S = 30 * 60
"""Each pattern is pathological once it has lasted for longer than this."""
SUSPICIOUS_INCREASED_S = 20 * 60
"""A shorter spell of wide swings is most often a fetus that is active."""
MOSTLY_LOW_SHARE, PLAINLY_LOW_SHARE = 1 / 2, 2 / 3
"""Of the last 10 minutes, under LOW_BASELINE_BPM: to be pathological, and to sound for it."""
TWO_DECELERATIONS_STRAIN_BPM = 6.0
"""At this strain two decelerations are suspicious, though too few to be repetitive."""
SLIGHT_STRAIN_BPM = 2.0
"""Repetitive decelerations with less strain than this are suspicious only after REPETITIVE_LIMIT_S."""


def read(facts: Facts) -> Signs:
    signs = Signs()
    _read_baseline(facts, signs)
    _read_variability(facts, signs)
    _read_repetition(facts, signs)
    _read_longest_deceleration(facts, signs)
    return signs


def _read_baseline(facts: Facts, signs: Signs) -> None:
    if facts.baseline_bpm is not None:
        low = round(facts.baseline_bpm) < LOW_BASELINE_BPM
        listed = signs.lasting if low and has_settled_baseline(facts) else signs.suspicious
        listed += baseline_signs(round(facts.baseline_bpm), LOW_BASELINE_BPM if low else LOWEST_NORMAL_BPM)
    if facts.baseline_fall_bpm >= COLLAPSE_BPM and not facts.reactive:
        signs.suspicious.append(Sign("baseline_fallen", {"bpm": round(facts.baseline_fall_bpm)}))
    # The box holds its baseline through decelerations, where a reader would by now have drawn a low one.
    if not signs.lasting and facts.low_share > MOSTLY_LOW_SHARE and has_settled_baseline(facts):
        listed = signs.lasting if facts.low_share > PLAINLY_LOW_SHARE else signs.without_alarm
        listed.append(
            Sign("rate_mostly_under", {"limit": LOW_BASELINE_BPM, "minutes": JUDGE_S // 60}, of_low_rate=True)
        )


def _read_variability(facts: Facts, signs: Signs) -> None:
    reduced = Sign("variability_under", {"limit": REDUCED_VARIABILITY_BPM}, facts.reduced_variability_s)
    increased = Sign("variability_over", {"limit": INCREASED_VARIABILITY_BPM}, facts.increased_variability_s)
    for sign, suspicious_s, pathological_s in (
        (reduced, SETTLED_REDUCED_S, LONGEST_SLEEP_S),
        (increased, SUSPICIOUS_INCREASED_S, FIGO_INCREASED_S),
        (Sign("sinusoidal", lasted_s=facts.sinusoidal_s), 1, FIGO_SINUSOIDAL_S),
    ):
        if sign.lasted_s >= suspicious_s:
            (signs.lasting if sign.lasted_s > pathological_s else signs.suspicious).append(sign)


def _read_repetition(facts: Facts, signs: Signs) -> None:
    """FIGO's late deceleration is any that is slow to fall or to recover, so a run of severe ones counts as late."""
    repetitive_s, late_s = facts.repetitive_decelerations_s, facts.repetitive_late_s
    if late_s:
        listed = signs.lasting if late_s > facts.repetitive_limit_s else signs.suspicious
        listed.append(Sign("repetitive_late", lasted_s=late_s))
    if facts.decelerations_are_pathological:
        signs.without_alarm.append(Sign("repetitive_severe", lasted_s=repetitive_s))
    if late_s or facts.decelerations_are_pathological:
        return
    if repetitive_s and (facts.strain_bpm >= SLIGHT_STRAIN_BPM or repetitive_s > REPETITIVE_LIMIT_S):
        signs.suspicious.append(Sign("repetitive", lasted_s=repetitive_s))
    elif facts.strain_bpm >= TWO_DECELERATIONS_STRAIN_BPM and facts.decelerations > 1:
        signs.suspicious.append(Sign("deep_decelerations"))


def _read_longest_deceleration(facts: Facts, signs: Signs) -> None:
    longest_s = facts.longest_deceleration_s
    if longest_s > PROLONGED_DECELERATION_S or (facts.deceleration_s and is_low_now(facts)):
        sign = Sign("one_deceleration" if facts.baseline_bpm else "rate_under", {"limit": LOW_BASELINE_BPM}, longest_s)
        (signs.without_alarm if longest_s > PATHOLOGICAL_DECELERATION_S else signs.suspicious).append(sign)
    if facts.deceleration_s > PROLONGED_DECELERATION_S:
        widths = facts.minute_widths_bpm[-PROLONGED_DECELERATION_S // 60 :]
        if all(width is not None and width < REDUCED_VARIABILITY_BPM for width in widths):
            signs.suspicious.append(Sign("flat_deceleration", {"limit": REDUCED_VARIABILITY_BPM}))


GUIDELINE = Guideline(read, free_of=Sign("no_repetitive"))
