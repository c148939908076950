"""The class of a trace under FIGO 2015 or NICHD 2008, with its reasons. The two are never mixed."""

from typing import NamedTuple

from ctg_edge.analysis.patterns.deceleration_types import PROLONGED_S
from ctg_edge.analysis.patterns.morphology import JUDGE_S, Patterns
from ctg_edge.analysis.patterns.oscillation import INCREASED_BPM, REDUCED_BPM, minute_widths
from ctg_edge.analysis.patterns.under_way import HIGH_BPM, LOW_BPM, NORMAL_BPM
from ctg_edge.domain.findings import Event, Grade

LEAST_SHARE = 0.5
RECENT_S, LEAST_RECENT_S = 120, 15
LEAST_BASELINE_S = 120
LOW_RATE_S = 120
NO_VARIABILITY = "Too little baseline to judge the variability"

FIGO_SINGLE_S = 300
FIGO_REDUCED_MIN, FIGO_INCREASED_MIN, FIGO_SINUSOIDAL_MIN = 50, 30, 30
FIGO_LATE_MIN, FIGO_LATE_REDUCED_MIN = 30, 20

NICHD_PROLONGED_S = 120
NICHD_SINUSOIDAL_MIN = 20
NICHD_ABSENT_BPM = 2.0
"""The guideline says "undetectable". This is about the width of the pen's line."""
NICHD_CATEGORIES: dict[Grade, str] = {"normal": "I", "suspicious": "II", "pathological": "III"}


class Classification(NamedTuple):
    figo: Grade
    grade: Grade
    """Under the configured guideline, as are the rest."""
    category: str
    reasons: tuple[str, ...]
    lasting: bool
    """It is pathological for some other reason than a single deceleration."""


class _Signs(NamedTuple):
    lasting: list[str]
    """Pathological."""
    acute: list[str]
    """Pathological: a single deceleration."""
    suspicious: list[str]
    if_none: str
    """What a normal trace is free of."""


def classify(patterns: Patterns, guideline: str) -> Classification:
    """Call at a whole minute. `guideline` is "figo" or "nichd"."""
    signs = _figo(patterns)
    figo, reasons = _conclude(patterns, signs)
    if guideline != "nichd":
        return Classification(figo, figo, figo, reasons, bool(signs.lasting))
    signs = _nichd(patterns)
    grade, reasons = _conclude(patterns, signs)
    return Classification(figo, grade, NICHD_CATEGORIES.get(grade, grade), reasons, bool(signs.lasting))


def _conclude(patterns: Patterns, signs: _Signs) -> tuple[Grade, tuple[str, ...]]:
    """Too little signal hides neither a pathological sign nor a rate that is low now."""
    findings, doubt = patterns.findings, _doubt(patterns)
    if not signs.suspicious and _has_stayed_low(patterns):
        signs.suspicious.append(f"Rate under {NORMAL_BPM:.0f} bpm for most of the last {FIGO_SINGLE_S // 60} min")
    reasons = (*signs.acute, *signs.lasting, *signs.suspicious, *doubt)
    if signs.lasting or signs.acute:
        return "pathological", reasons
    if doubt and not _is_low_now(patterns):
        return "cannot assess", doubt
    if signs.suspicious or doubt:
        return "suspicious", reasons
    return "normal", (
        f"Baseline {findings.baseline_bpm:.0f} bpm",
        f"Variability {findings.variability_bpm:.0f} bpm",
        signs.if_none,
    )


def _doubt(patterns: Patterns) -> tuple[str, ...]:
    history = patterns.history
    if patterns.signal_s(RECENT_S) < LEAST_RECENT_S:
        return (f"Little or no signal in the last {RECENT_S // 60} min",)
    if history.t_s - history.start_s < JUDGE_S:
        return (f"Less than {JUDGE_S // 60} min of trace",)
    if patterns.findings.signal_share < LEAST_SHARE:
        return (f"Signal in only {patterns.findings.signal_share:.0%} of the last {JUDGE_S // 60} min",)
    return ()


def _has_stayed_low(patterns: Patterns) -> bool:
    """The baseline takes some minutes to follow a fall that has become the new level."""
    recent = patterns.rate[-FIGO_SINGLE_S:]
    return int(((recent > 0) & (recent < NORMAL_BPM)).sum()) > PROLONGED_S


def _is_low_now(patterns: Patterns) -> bool:
    """Under 100 bpm, and for longer than an ordinary variable deceleration; sooner, if no baseline was ever seen."""
    findings = patterns.findings
    if patterns.signal_s(RECENT_S) < LEAST_RECENT_S:
        return False
    if findings.deceleration_s >= (LOW_RATE_S if findings.baseline_bpm else 1):
        return patterns.falling.rate_bpm < LOW_BPM
    return (findings.baseline_bpm or LOW_BPM) < LOW_BPM


def _longest_deceleration_s(patterns: Patterns) -> int:
    """Of the one under way and those that ended in the last 10 minutes."""
    since_s = patterns.history.t_s - JUDGE_S
    ended = [span.lasted_s for span in patterns.falling.past if span.end_s > since_s]
    return max([patterns.findings.deceleration_s, *ended])


def _has_settled_baseline(patterns: Patterns) -> bool:
    history = patterns.history
    return history.t_s - history.start_s >= JUDGE_S and patterns.signal_s(JUDGE_S) >= LEAST_BASELINE_S


def _for(what: str, lasted_s: int) -> str:
    return f"{what} for {lasted_s // 60} min" if lasted_s >= 60 else what


def _baseline_signs(baseline_bpm: float | None, low_bpm: float) -> list[str]:
    if baseline_bpm is None:
        return ["The baseline cannot be determined"]
    if baseline_bpm < NORMAL_BPM:
        return [f"Baseline {baseline_bpm:.0f} bpm, under {low_bpm:.0f}"]
    return [f"Baseline {baseline_bpm:.0f} bpm, over {HIGH_BPM:.0f}"] if baseline_bpm > HIGH_BPM else []


def _figo(patterns: Patterns) -> _Signs:
    findings, signs = patterns.findings, _Signs([], [], [], "No repetitive decelerations")
    baseline = None if findings.baseline_bpm is None else round(findings.baseline_bpm)
    low = baseline is not None and baseline < LOW_BPM
    listed = signs.lasting if low and _has_settled_baseline(patterns) else signs.suspicious
    listed += _baseline_signs(baseline, LOW_BPM if low else NORMAL_BPM)

    reduced = f"Variability under {REDUCED_BPM:.0f} bpm"
    increased = f"Variability over {INCREASED_BPM:.0f} bpm"
    variability = findings.variability_bpm
    if variability is None:
        signs.suspicious.append(NO_VARIABILITY)
    flat = variability is not None and variability < REDUCED_BPM
    wide = variability is not None and variability > INCREASED_BPM
    late_min = FIGO_LATE_REDUCED_MIN if flat else FIGO_LATE_MIN
    for what, now, lasted_s, limit_min in (
        (reduced, flat, findings.reduced_variability_s, FIGO_REDUCED_MIN),
        (increased, wide, findings.increased_variability_s, FIGO_INCREASED_MIN),
        ("Sinusoidal pattern", False, findings.sinusoidal_s, FIGO_SINUSOIDAL_MIN),
        ("Repetitive late or prolonged decelerations", False, findings.repetitive_late_s, late_min),
    ):
        if now or lasted_s:
            (signs.lasting if lasted_s > 60 * limit_min else signs.suspicious).append(_for(what, lasted_s))
    if findings.repetitive_decelerations_s and not findings.repetitive_late_s:
        signs.suspicious.append(_for("Repetitive decelerations", findings.repetitive_decelerations_s))

    longest_s = _longest_deceleration_s(patterns)
    if longest_s > PROLONGED_S or (findings.deceleration_s and _is_low_now(patterns)):
        what = f"Rate under {LOW_BPM:.0f} bpm" if baseline is None else "One deceleration"
        (signs.acute if longest_s > FIGO_SINGLE_S else signs.suspicious).append(_for(what, longest_s))
    if findings.deceleration_s > PROLONGED_S:
        widths = minute_widths(patterns.rate[-PROLONGED_S:])
        if all(width is not None and width < REDUCED_BPM for width in widths):
            signs.suspicious.append(f"{reduced} inside the deceleration")
    return signs


def _is_late_or_variable(event: Event) -> bool:
    return event.type != "early" and event.end_s - event.start_s < NICHD_PROLONGED_S


def _nichd(patterns: Patterns) -> _Signs:
    findings, signs = patterns.findings, _Signs([], [], [], "No late or variable decelerations")
    baseline = None if findings.baseline_bpm is None else 5 * round(findings.baseline_bpm / 5)
    variability = findings.variability_bpm
    absent = variability is not None and variability < NICHD_ABSENT_BPM
    signs.suspicious.extend(_baseline_signs(baseline, NORMAL_BPM))
    if variability is None:
        signs.suspicious.append(NO_VARIABILITY)
    elif not REDUCED_BPM < round(variability) <= INCREASED_BPM:
        name = "Absent" if absent else "Marked" if variability > INCREASED_BPM else "Minimal"
        signs.suspicious.append(f"{name} variability, {variability:.0f} bpm")
    if findings.sinusoidal_s:
        listed = signs.lasting if findings.sinusoidal_s >= 60 * NICHD_SINUSOIDAL_MIN else signs.suspicious
        listed.append(_for("Sinusoidal pattern", findings.sinusoidal_s))

    pairing, since_s = patterns.pairing, patterns.history.t_s - JUDGE_S
    recent = [event for event, _ in pairing.decelerations if event.end_s > since_s and event.type != "early"]
    longest_s = max([_longest_deceleration_s(patterns), *(int(event.end_s - event.start_s) for event in recent)])
    if longest_s >= NICHD_PROLONGED_S or (findings.deceleration_s and _is_low_now(patterns)):
        signs.suspicious.append(_for("Prolonged deceleration" if baseline else "Low rate", longest_s))
    if pairing.series(_is_late_or_variable, at_least_half=True):
        recurrent = "Recurrent late or variable decelerations"
        (signs.lasting if absent else signs.suspicious).append(recurrent + " with absent variability" * absent)
    elif any(map(_is_late_or_variable, recent)):
        signs.suspicious.append("A late or variable deceleration")

    # A deceleration of 10 minutes is a bradycardia here, whose own variability is the one to judge.
    if findings.deceleration_s >= JUDGE_S:
        widths = sorted(width for width in minute_widths(patterns.rate[-JUDGE_S:]) if width is not None)
        if widths and widths[len(widths) // 2] < NICHD_ABSENT_BPM and patterns.falling.rate_bpm < NORMAL_BPM:
            signs.acute.append("Bradycardia with absent variability")
    elif absent and baseline is not None and baseline < NORMAL_BPM and _has_settled_baseline(patterns):
        signs.lasting.append("Bradycardia with absent variability")
    return signs
