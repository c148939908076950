"""FIGO 2015."""

from ctg_edge.analysis.guidelines.guideline import Guideline, Signs, baseline_signs, has_settled_baseline, is_low_now
from ctg_edge.domain.facts import Facts, Sign
from ctg_edge.domain.thresholds import (
    INCREASED_VARIABILITY_BPM,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    PATHOLOGICAL_DECELERATION_S,
    PROLONGED_DECELERATION_S,
    REDUCED_VARIABILITY_BPM,
)

REDUCED_MIN, INCREASED_MIN, SINUSOIDAL_MIN = 50, 30, 30
LATE_MIN, LATE_WITH_REDUCED_MIN = 30, 20
"""Each pattern is pathological once it has lasted for longer than this."""


def read(facts: Facts) -> Signs:
    signs = Signs()
    baseline = None if facts.baseline_bpm is None else round(facts.baseline_bpm)
    low = baseline is not None and baseline < LOW_BASELINE_BPM
    listed = signs.lasting if low and has_settled_baseline(facts) else signs.suspicious
    listed += baseline_signs(baseline, LOW_BASELINE_BPM if low else LOWEST_NORMAL_BPM)

    variability = facts.variability_bpm
    if variability is None:
        signs.suspicious.append(Sign("variability_unknown"))
    flat = variability is not None and variability < REDUCED_VARIABILITY_BPM
    wide = variability is not None and variability > INCREASED_VARIABILITY_BPM
    for sign, now, limit_min in (
        (Sign("variability_under", {"limit": REDUCED_VARIABILITY_BPM}, facts.reduced_variability_s), flat, REDUCED_MIN),
        (
            Sign("variability_over", {"limit": INCREASED_VARIABILITY_BPM}, facts.increased_variability_s),
            wide,
            INCREASED_MIN,
        ),
        (Sign("sinusoidal", lasted_s=facts.sinusoidal_s), False, SINUSOIDAL_MIN),
        (Sign("repetitive_late", lasted_s=facts.repetitive_late_s), False, LATE_WITH_REDUCED_MIN if flat else LATE_MIN),
    ):
        if now or sign.lasted_s:
            (signs.lasting if sign.lasted_s > 60 * limit_min else signs.suspicious).append(sign)
    if facts.repetitive_decelerations_s and not facts.repetitive_late_s:
        signs.suspicious.append(Sign("repetitive", lasted_s=facts.repetitive_decelerations_s))

    longest_s = facts.longest_deceleration_s
    if longest_s > PROLONGED_DECELERATION_S or (facts.deceleration_s and is_low_now(facts)):
        sign = Sign("rate_under" if baseline is None else "one_deceleration", {"limit": LOW_BASELINE_BPM}, longest_s)
        (signs.acute if longest_s > PATHOLOGICAL_DECELERATION_S else signs.suspicious).append(sign)
    if facts.deceleration_s > PROLONGED_DECELERATION_S:
        widths = facts.minute_widths_bpm[-PROLONGED_DECELERATION_S // 60 :]
        if all(width is not None and width < REDUCED_VARIABILITY_BPM for width in widths):
            signs.suspicious.append(Sign("flat_deceleration", {"limit": REDUCED_VARIABILITY_BPM}))
    return signs


GUIDELINE = Guideline(read, free_of=Sign("no_repetitive"))
