"""Conditions that the engine finds."""

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.findings import Assessment

MILD_GRACE_S = 120
BURDEN_BPM = 25
LONG_S = 150
"""While one deceleration has gone on for this long, it is left to its own alarm."""


def find_patterns(assessment: Assessment, found: list[Condition]) -> None:
    for findings in assessment.fetuses:
        fetus = findings.fetus
        if findings.deceleration_s:
            lasted_s = findings.deceleration_s - (MILD_GRACE_S if findings.mild else 0)
            found.append(Condition("prolonged_deceleration", fetus, lasted_s, findings.emergency))
        if findings.burden_bpm >= BURDEN_BPM and findings.deceleration_s < LONG_S:
            found.append(Condition("deceleration_burden", fetus))
        if findings.pathological:
            found.append(Condition("pathological", fetus))
        if findings.repetitive_late_s:
            found.append(Condition("late_decelerations", fetus, findings.repetitive_late_s))
        if findings.reduced_variability_s:
            found.append(Condition("reduced_variability", fetus, findings.reduced_variability_s))
        if findings.increased_variability_s:
            found.append(Condition("increased_variability", fetus, findings.increased_variability_s))
        if findings.sinusoidal_s:
            found.append(Condition("sinusoidal", fetus, findings.sinusoidal_s))
        if findings.risk_alert:
            found.append(Condition("sustained_risk", fetus))
    if assessment.tachysystole:
        found.append(Condition("tachysystole"))
    if assessment.failures:
        detail = "; ".join(f"{name}: {cause}" for name, cause in assessment.failures.items())
        found.append(Condition("analysis_unavailable", detail=detail))
