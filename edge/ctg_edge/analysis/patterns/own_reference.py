"""The labour's own reference, and what has changed since. 155 bpm is not normal for a fetus that began at 125."""

from collections import deque
from statistics import median

from msgspec.structs import replace

from ctg_edge.domain.facts import Sign
from ctg_edge.domain.findings import Findings, Reference
from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM, REDUCED_VARIABILITY_BPM

REFERENCE_MINUTES = 20
SETTLING_MINUTES = 60
"""A labour may be first seen in a spell of activity, so the calmest 20 of its first 60 clear minutes are taken."""
AT_REST_BPM = 10
CLEAR_SIGNAL_SHARE = 0.5

TOLD_BASELINE_BPM = 10
TOLD_VARIABILITY_SHARE = 0.6
TOLD_ACCELERATIONS_PER_H = 3
TOLD_DECELERATION_SHARE = 0.15
"""The least change of each kind that is worth a line on the screen."""


class OwnReference:
    def __init__(self) -> None:
        self.reference: Reference | None = None
        self._minutes: deque[Reference] = deque(maxlen=REFERENCE_MINUTES)
        self._minutes_left = SETTLING_MINUTES

    def restore(self, reference: Reference) -> None:
        """The start of the labour is out of this engine's reach, so the reference on record stands."""
        self.reference, self._minutes_left = reference, 0

    def add_minute(self, now: Reference, findings: Findings) -> None:
        """A baseline that is too low to be normal, or may be the mother's, is never the reference."""
        clear = findings.signal_share >= CLEAR_SIGNAL_SHARE and not findings.maternal_pattern
        if not self._minutes_left or not clear or now.baseline_bpm < LOWEST_NORMAL_BPM:
            return
        self._minutes_left -= 1
        self._minutes.append(now)
        if len(self._minutes) < REFERENCE_MINUTES:
            return
        baseline_bpm = round(median(minute.baseline_bpm for minute in self._minutes), 1)
        if self.reference is None:
            bands = [minute.variability_bpm for minute in self._minutes if minute.variability_bpm is not None]
            band_bpm = round(median(bands), 1) if bands else None
            self.reference = Reference(now.t_s, baseline_bpm, band_bpm, now.accelerations_per_h, now.deceleration_share)
        elif baseline_bpm < self.reference.baseline_bpm <= HIGHEST_NORMAL_BPM and self._is_at_rest(findings):
            self.reference = replace(self.reference, baseline_bpm=baseline_bpm)

    def _is_at_rest(self, findings: Findings) -> bool:
        """A fetus that has calmed down keeps to its new level. One that is failing slides on, or decelerates."""
        baselines_bpm = [minute.baseline_bpm for minute in self._minutes]
        return max(baselines_bpm) - min(baselines_bpm) <= AT_REST_BPM and not findings.repetitive_decelerations_s


def changes_since(then: Reference, now: Reference) -> list[Sign]:
    """The gravest first."""
    changes = []
    then_bpm, now_bpm = round(then.baseline_bpm), round(now.baseline_bpm)
    if abs(now_bpm - then_bpm) >= TOLD_BASELINE_BPM:
        sign = "baseline_up" if now_bpm > then_bpm else "baseline_down"
        changes.append(Sign(sign, {"bpm": abs(now_bpm - then_bpm), "from": then_bpm}))
    band_then, band_now = then.variability_bpm, now.variability_bpm
    if (
        band_now is not None
        and band_then
        and band_then >= REDUCED_VARIABILITY_BPM
        and band_now < TOLD_VARIABILITY_SHARE * band_then
    ):
        changes.append(Sign("variability_down", {"bpm": round(band_now), "from": round(band_then)}))
    share_then, share_now = then.deceleration_share, now.deceleration_share
    if share_then is not None and share_now is not None and share_now - share_then >= TOLD_DECELERATION_SHARE:
        changes.append(Sign("decelerations_up", {"percent": round(100 * share_now), "from": round(100 * share_then)}))
    if (then.accelerations_per_h or 0) >= TOLD_ACCELERATIONS_PER_H and now.accelerations_per_h == 0:
        changes.append(Sign("accelerations_gone", {"minutes": REFERENCE_MINUTES}))
    return changes
