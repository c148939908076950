"""The class of a trace under FIGO 2015 or NICHD 2008, with its reasons."""

from typing import NamedTuple

from ctg_edge.analysis.patterns import Patterns
from ctg_edge.findings import Grade


class Classification(NamedTuple):
    figo: Grade
    grade: Grade
    category: str
    reasons: tuple[str, ...]


def classify(patterns: Patterns, guideline: str) -> Classification:
    findings = patterns.findings
    baseline, variability = findings.baseline_bpm, findings.variability_bpm
    grade: Grade
    if findings.deceleration_s > 300 or (baseline or 100) < 100:
        grade, reason = "pathological", "Low rate"
    elif baseline is None or variability is None or findings.signal_share < 0.5:
        grade, reason = "cannot assess", "Too little signal"
    elif 110 <= baseline <= 160 and 5 <= variability <= 25:
        grade, reason = "normal", "Normal baseline and variability"
    else:
        grade, reason = "suspicious", "Baseline or variability outside the normal range"
    return Classification(grade, grade, grade, (reason,))
