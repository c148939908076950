"""NICHD 2008."""

from ctg_edge.analysis.guidelines.guideline import Guideline, Signs, baseline_signs, has_settled_baseline, is_low_now
from ctg_edge.domain.facts import Facts, Sign
from ctg_edge.domain.findings import Event
from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    INCREASED_VARIABILITY_BPM,
    LOWEST_NORMAL_BPM,
    NICHD_PROLONGED_S,
    REDUCED_VARIABILITY_BPM,
)

NICHD_SINUSOIDAL_S = 20 * 60
COUNTS_FOR_S = 4 * 60
"""How long one deceleration keeps a trace out of category I."""
ABSENT_VARIABILITY_BPM = 2.0
"""The guideline says "undetectable". This is about the width of the pen's line."""


def read(facts: Facts) -> Signs:
    signs = Signs()
    baseline = None if facts.baseline_bpm is None else 5 * round(facts.baseline_bpm / 5)
    signs.suspicious += baseline_signs(baseline) if baseline else []
    _read_variability(facts, signs)
    _read_decelerations(facts, signs)
    # A deceleration of 10 minutes is a bradycardia here, whose own variability is the one to judge.
    if facts.deceleration_s >= BASELINE_CHANGE_S:
        widths = sorted(width for width in facts.minute_widths_bpm if width is not None)
        if widths and _is_absent(widths[len(widths) // 2]) and facts.deceleration_rate_bpm < LOWEST_NORMAL_BPM:
            signs.without_alarm.append(Sign("flat_bradycardia", of_low_rate=True))
    elif (
        baseline and baseline < LOWEST_NORMAL_BPM and _is_absent(facts.variability_bpm) and has_settled_baseline(facts)
    ):
        signs.lasting.append(Sign("flat_bradycardia", of_low_rate=True))
    return signs


def _read_variability(facts: Facts, signs: Signs) -> None:
    variability = facts.variability_bpm
    if variability is None:
        pass  # The class says for itself what it cannot judge.
    elif _is_absent(variability):
        signs.suspicious.append(Sign("variability_absent", {"bpm": round(variability)}))
    elif round(variability) <= REDUCED_VARIABILITY_BPM:
        signs.suspicious.append(Sign("variability_minimal", {"bpm": round(variability)}))
    elif round(variability) > INCREASED_VARIABILITY_BPM:
        signs.suspicious.append(Sign("variability_marked", {"bpm": round(variability)}))
    if facts.sinusoidal_s:
        listed = signs.lasting if facts.sinusoidal_s >= NICHD_SINUSOIDAL_S else signs.suspicious
        listed.append(Sign("sinusoidal", lasted_s=facts.sinusoidal_s))


def _read_decelerations(facts: Facts, signs: Signs) -> None:
    since_s = facts.t_s - COUNTS_FOR_S
    recent = [event for event, _ in facts.pairing.decelerations if event.end_s > since_s and event.type != "early"]
    longest_s = max([facts.longest_deceleration_s, *(int(event.end_s - event.start_s) for event in recent)])
    if longest_s >= NICHD_PROLONGED_S or (facts.deceleration_s and is_low_now(facts)):
        signs.suspicious.append(
            Sign("prolonged_deceleration" if facts.baseline_bpm else "low_rate", lasted_s=longest_s)
        )
    if not facts.pairing.series(_is_late_or_variable, at_least_half=True):
        if any(map(_is_late_or_variable, recent)):
            signs.suspicious.append(Sign("late_or_variable"))
    elif _is_absent(facts.variability_bpm):
        signs.lasting.append(Sign("recurrent_flat"))
    else:
        signs.suspicious.append(Sign("recurrent"))


def _is_absent(variability_bpm: float | None) -> bool:
    return variability_bpm is not None and variability_bpm < ABSENT_VARIABILITY_BPM


def _is_late_or_variable(event: Event) -> bool:
    return event.type != "early" and event.end_s - event.start_s < NICHD_PROLONGED_S


GUIDELINE = Guideline(
    read, free_of=Sign("no_late_or_variable"), categories={"normal": "I", "suspicious": "II", "pathological": "III"}
)
