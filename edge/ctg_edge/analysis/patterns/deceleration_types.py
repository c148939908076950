"""Types a deceleration by its form and by its timing against its contraction."""

from collections.abc import Sequence

from ctg_edge.analysis.patterns.detector import Run
from ctg_edge.domain.findings import DecelerationType, Event
from ctg_edge.domain.thresholds import PROLONGED_DECELERATION_S

GRADUAL_S = 12
"""From 20% of the depth to 80%. A smooth fall that takes the guidelines' 30 s from onset to nadir takes this."""
FLANK_CREDIT_S = 4
SLOW_S = 20
NARROW_BAND_BPM = 7
SLOW_RECOVERY_S = 30
LAG_S = 15
"""A nadir that is no further than this from the contraction's peak is in step with it."""
LATE_START_S = 20
EARLY_DEPTH_BPM = 35.0
LEAD_S, FOLLOW_S = 45, 90
"""How far a nadir may come before, or after, the peak of the contraction that it belongs to."""
USUAL_LAG_S = 25
TOCO_WORKS_S = 300
LONG_VARIABLE_S = 60
"""A variable deceleration that lasts longer is no longer a brief reflex."""
SLOW_DEPTH_BPM, SEVERE_DEPTH_BPM = 40.0, 50.0


def is_late_or_prolonged(event: Event) -> bool:
    return event.type in ("late", "prolonged")


def is_slow(event: Event) -> bool:
    """A long, deep variable deceleration that is slow to recover, which by its form alone would be late."""
    deep = (event.amplitude or 0.0) >= SLOW_DEPTH_BPM
    return deep and is_concerning(event, flat=False) and event.end_s - (event.peak_s or 0.0) > SLOW_RECOVERY_S


def is_severe(event: Event) -> bool:
    return event.end_s - event.start_s >= LONG_VARIABLE_S and (event.amplitude or 0.0) >= SEVERE_DEPTH_BPM


def is_concerning(event: Event, flat: bool) -> bool:
    """A variable deceleration that is long, or that lies on a `flat` trace."""
    return event.type == "variable" and (flat or event.end_s - event.start_s > LONG_VARIABLE_S)


def contraction_of(nadir_s: float, contractions: Sequence[Event]) -> Event | None:
    """The contraction that a deceleration belongs to, if any. `contractions` are oldest first."""
    best, least = None, float(FOLLOW_S)
    for contraction in reversed(contractions):
        lag_s = nadir_s - (contraction.peak_s or 0.0)
        if lag_s > FOLLOW_S:
            break
        if lag_s >= -LEAD_S and abs(lag_s - USUAL_LAG_S) < least:
            best, least = contraction, abs(lag_s - USUAL_LAG_S)
    return best


def _is_late_by_form(run: Run, variability_bpm: float | None) -> bool:
    """With no toco to time it by, a gradual one may as well be early. But those are shallow, and on a lively trace."""
    flank_s = min(run.onset_s, run.recovery_s)
    if variability_bpm is not None and variability_bpm < NARROW_BAND_BPM:
        return flank_s >= GRADUAL_S
    return flank_s >= SLOW_S and run.height_bpm > EARLY_DEPTH_BPM


def type_of(
    run: Run, contractions: Sequence[Event], earlier: Event | None, variability_bpm: float | None
) -> DecelerationType:
    """`earlier` is the deceleration before it.

    Variable, the commonest type, also stands for one that is hard to tell.
    """
    length_s = run.end_s - run.start_s
    if run.seen_s < length_s / 2 and run.seen_s <= PROLONGED_DECELERATION_S:
        return "variable"
    if length_s > PROLONGED_DECELERATION_S:
        return "prolonged"
    contraction = contraction_of(run.peak_s, contractions)
    if contraction is None:
        toco_works = any(abs(other.end_s - run.peak_s) < TOCO_WORKS_S for other in contractions)
        return "late" if not toco_works and _is_late_by_form(run, variability_bpm) else "variable"
    if earlier and earlier.type == "variable" and contraction_of(earlier.peak_s or 0.0, contractions) is contraction:
        return "variable"  # its second lobe
    lag_s, delay_s = run.peak_s - (contraction.peak_s or 0.0), run.start_s - contraction.start_s
    # Variability can steepen one flank, so a near miss is made up for by the other.
    gradual = run.onset_s + min(FLANK_CREDIT_S, max(0, run.recovery_s - GRADUAL_S)) >= GRADUAL_S
    if lag_s <= LAG_S:
        in_step = lag_s >= -LAG_S and gradual
        return "early" if in_step and run.height_bpm <= EARLY_DEPTH_BPM else "variable"
    u_shaped = gradual or (run.recovery_s >= SLOW_RECOVERY_S and delay_s > LATE_START_S)
    return "late" if u_shaped and delay_s > 0 and run.end_s > contraction.end_s - LAG_S else "variable"
