"""Conditions that the engine finds."""

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.findings import Assessment, Findings
from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    BASELINE_RISE_BPM,
    HIGHEST_NORMAL_BPM,
    LONG_CONTRACTION_S,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    NOTABLE_STRAIN_BPM,
)

MILD_GRACE_S = 120
BURDEN_BPM = 25
ONE_DECELERATION_S = 150
"""While one deceleration has gone on for this long, it is left to its own alarm."""
HEAVY_STRAIN_BPM, CRITICAL_STRAIN_BPM = 30, 50
ANSWERING_DECELERATIONS = 9
"""In 20 minutes. So many come with most of the contractions of a tachysystole."""
BRIEF_ACCELERATION_S = 60
BASELINE_MARGIN_BPM = 4
"""The baseline is an estimate, so it must be over the high limit by this much."""
UNREACTIVE_RISE_BPM = 17
"""A smaller rise than BASELINE_RISE_BPM is enough once the accelerations have gone too."""


def find_patterns(assessment: Assessment, found: list[Condition], high_bpm: int = HIGHEST_NORMAL_BPM) -> None:
    """`high_bpm` is the case's high limit."""
    for findings in assessment.fetuses:
        _find_decelerations(findings, found)
        _find_baseline(findings, found, high_bpm)
        _find_variability(findings, found)
        if findings.pathological:
            # A low rate is no news once it has recovered, nor while the fall that made it has a high alarm.
            stale = findings.pathological_by_low_rate and (findings.rate_bpm >= LOW_BASELINE_BPM or findings.emergency)
            found.append(Condition("pathological", findings.fetus, age_s=findings.pathological_s, fading=stale))
        # A brief acceleration from a low baseline is no recovery. With no clock, this can only keep an alarm going.
        if 0 < findings.acceleration_s < BRIEF_ACCELERATION_S and 0 < (findings.baseline_bpm or 0) < LOWEST_NORMAL_BPM:
            found.append(Condition("low_rate", findings.fetus, age_s=assessment.t_s, wording="low_baseline"))
        if findings.maternal_pattern:
            found.append(Condition("maternal_pattern", findings.fetus))
        if findings.risk_alert:
            found.append(Condition("sustained_risk", findings.fetus))
    if assessment.long_contraction_s >= LONG_CONTRACTION_S:
        found.append(Condition("long_contraction", age_s=assessment.long_contraction_s))
    if assessment.tachysystole:
        found.append(Condition("tachysystole"))
        if any(
            _keeps_decelerating(each) and each.decelerations >= ANSWERING_DECELERATIONS for each in assessment.fetuses
        ):
            found.append(Condition("tachysystole_decelerations"))
    if assessment.failures:
        detail = "; ".join(f"{name}: {cause}" for name, cause in assessment.failures.items())
        found.append(Condition("analysis_unavailable", detail=detail))


def _find_decelerations(findings: Findings, found: list[Condition]) -> None:
    fetus, under_way_s = findings.fetus, findings.deceleration_s
    if under_way_s:
        lasted_s = under_way_s - (MILD_GRACE_S if findings.mild else 0)
        found.append(
            Condition(
                "prolonged_deceleration",
                fetus,
                lasted_s,
                findings.emergency,
                age_s=under_way_s,
                fading=findings.recovering,
            )
        )
    if findings.burden_bpm >= BURDEN_BPM and findings.decelerations != 1 and under_way_s < ONE_DECELERATION_S:
        found.append(Condition("deceleration_burden", fetus))
    if findings.decelerations_are_pathological:
        each_severe = findings.repetitive_severe_s > findings.repetitive_limit_s
        urgent = findings.stays_flat or each_severe or findings.strain_bpm >= CRITICAL_STRAIN_BPM
        age_s = findings.repetitive_decelerations_s
        if urgent or findings.strain_bpm >= HEAVY_STRAIN_BPM:
            found.append(Condition("severe_decelerations", fetus, urgent=urgent, age_s=age_s))
        else:
            found.append(Condition("deep_decelerations", fetus, age_s=age_s))
    if findings.repetitive_late_s:
        found.append(Condition("late_decelerations", fetus, findings.repetitive_late_s))


def _find_baseline(findings: Findings, found: list[Condition], high_bpm: int) -> None:
    # The raw rate's own timer starts again after each deep deceleration. The baseline's does not.
    if findings.steady_baseline_bpm and findings.steady_baseline_bpm >= high_bpm + BASELINE_MARGIN_BPM:
        found.append(Condition("high_rate", findings.fetus, BASELINE_CHANGE_S))
    if findings.baseline_rise_bpm >= UNREACTIVE_RISE_BPM:
        other_signs = _keeps_decelerating(findings) or findings.stays_flat
        if findings.baseline_rise_bpm >= BASELINE_RISE_BPM or (other_signs and not findings.reactive):
            found.append(Condition("baseline_rise", findings.fetus, urgent=other_signs, age_s=BASELINE_CHANGE_S))


def _find_variability(findings: Findings, found: list[Condition]) -> None:
    if findings.reduced_variability_s:
        found.append(Condition("reduced_variability", findings.fetus, findings.reduced_variability_s))
    if findings.increased_variability_s:
        found.append(Condition("increased_variability", findings.fetus, findings.increased_variability_s))
    if findings.sinusoidal_s:
        found.append(Condition("sinusoidal", findings.fetus, findings.sinusoidal_s))


def _keeps_decelerating(findings: Findings) -> bool:
    """Decelerations come with most contractions, and are late or more than brief reflexes."""
    deep = findings.repetitive_decelerations_s and findings.strain_bpm >= NOTABLE_STRAIN_BPM
    return bool(deep or findings.repetitive_late_s)
