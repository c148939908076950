"""Follows the rate second by second, with no hindsight and no model. The deceleration alarms rest on this."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ctg_edge.analysis.patterns.baseline import HELD_UNDER_BPM
from ctg_edge.domain.thresholds import (
    BASELINE_CHANGE_S,
    COLLAPSE_BPM,
    EVENT_HEIGHT_BPM,
    EVENT_SHORTEST_S,
    HEALTHY_RATE_BPM,
    HIGHEST_NORMAL_BPM,
    LOW_BASELINE_BPM,
    LOWEST_NORMAL_BPM,
    REDUCED_VARIABILITY_BPM,
)

NEAR_BPM = 10.0
"""A rate this near the reference is back."""
BACK_SHARE = 0.3
"""So is a normal rate that has only this share of the greatest depth left."""
EVIDENCE_TO_END = 12.0
"""An excursion ends when the evidence of recovery reaches this. As a rule, each second that is back adds 1."""
EVIDENCE_WHILE_BRIEF = 4.0
"""What such a second adds before the excursion is long enough to be an event."""
EVIDENCE_WHILE_SHALLOW = 0.5
"""What a second adds that is not back, but is no longer as deep as an event."""
EVIDENCE_WHILE_AWAY = -0.4
"""What any other second adds."""
DRIFT_S = 60
"""A drift that has not reached the guidelines' depth in this time is not the start of an event."""
SETTLE_S = 100
SHIFTED_MEAN_BPM = 124.0
PLAINLY_LIVELY_BPM = 8.0
"""The variability that it takes for a fall as deep as a collapse to pass as a new baseline."""
STRETCH_S = 40
CORE_TO_BAND = 2.0
"""A minute's band is about this much wider than the middle four fifths of a stretch of STRETCH_S."""
UNSEEN_S = 20
"""Lost signal counts at once for this long."""
DROPOUT_S = 60
"""It counts up to this long if the rate is then seen to be still away. Beyond that the clock stands still."""
TIMES_SEEN = 3
"""The clock never runs ahead of this multiple of the time with signal."""
LOW_BASELINE_CHANGE_S = 1200
"""A level under LOW_BASELINE_BPM takes this long, so that the recovery from it is measured from the old baseline."""
DEPTH_S = 30


class PastExcursion(NamedTuple):
    start_s: int
    end_s: int
    lasted_s: int
    """Without the long stretches of lost signal."""
    mean_bpm: float
    depth_bpm: float


class Excursion:
    """An acceleration (`sign` 1) or deceleration (-1) under way, against the reference as it was at its start."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.reference_bpm = 0.0
        self.bound_bpm = 0.0
        """If set, a rate must also be beyond this to count: for a reference that cannot be trusted yet."""
        self.active = False
        self.start_s = self.end_s = self.peak_s = self.lasted_s = 0
        self.peak_bpm = 0.0
        self.back = False
        """The rate was near the reference when it was last seen."""
        self.past: deque[PastExcursion] = deque(maxlen=40)
        """Those that have ended, oldest first."""
        self._from_bpm = self._from_bound_bpm = 0.0
        self._recovery_evidence = self._sum_bpm = 0.0
        self._uncounted_s = 0
        """Time that is back or unseen. It joins the excursion if the rate is then seen to be still away."""
        self._seen_s = self._unseen_s = 0
        self._depths: deque[float] = deque(maxlen=DEPTH_S)
        self._rates: deque[float] = deque(maxlen=2 * STRETCH_S)

    @property
    def confirmed(self) -> bool:
        return self.active and self.lasted_s >= EVENT_SHORTEST_S and self.peak_bpm >= EVENT_HEIGHT_BPM

    @property
    def depth_bpm(self) -> float:
        """The mean over the last DEPTH_S seconds with signal."""
        return max(0.0, sum(self._depths) / len(self._depths))

    @property
    def rate_bpm(self) -> float:
        """Likewise."""
        return self._from_bpm + self.sign * self.depth_bpm

    def step(self, t_s: int, rate_bpm: float) -> None:
        """`rate_bpm` is 0 for no signal."""
        if not self.active:
            if not self._leaves_reference(rate_bpm):
                return
            self._begin(t_s)
        if rate_bpm:
            self._step_seen(t_s, rate_bpm)
        else:
            self._step_unseen(t_s)

    def _step_seen(self, t_s: int, rate_bpm: float) -> None:
        away_bpm = self.sign * (rate_bpm - self._from_bpm)
        self._measure(t_s, rate_bpm, away_bpm)
        near = away_bpm <= NEAR_BPM or (rate_bpm >= LOWEST_NORMAL_BPM and away_bpm <= BACK_SHARE * self.peak_bpm)
        self.back = near or self._is_within(self._from_bound_bpm, rate_bpm)
        if self.back:
            self._recovery_evidence += 1 if self.lasted_s >= EVENT_SHORTEST_S else EVIDENCE_WHILE_BRIEF
        else:
            evidence = EVIDENCE_WHILE_SHALLOW if away_bpm < EVENT_HEIGHT_BPM < self.peak_bpm else EVIDENCE_WHILE_AWAY
            self._recovery_evidence = max(0.0, self._recovery_evidence + evidence)
            self._count(t_s, self._uncounted_s)

        if self._recovery_evidence >= EVIDENCE_TO_END or self._has_settled():
            self._end()
        elif t_s - self.start_s > BASELINE_CHANGE_S and not near:
            self._consider_new_baseline(t_s)
        elif self.lasted_s > DRIFT_S and self.peak_bpm < EVENT_HEIGHT_BPM:
            self.active = False

    def _step_unseen(self, t_s: int) -> None:
        self._unseen_s += 1
        if self._unseen_s <= UNSEEN_S and self.confirmed and not self._uncounted_s:
            self._count(t_s, 1)
        else:
            self._uncounted_s += 1
        if self._unseen_s > (BASELINE_CHANGE_S if self.confirmed else UNSEEN_S):
            self._end()

    def _leaves_reference(self, rate_bpm: float) -> bool:
        if not rate_bpm or not self.reference_bpm or self.sign * (rate_bpm - self.reference_bpm) <= NEAR_BPM:
            return False
        return not self._is_within(self.bound_bpm, rate_bpm)

    def _is_within(self, bound_bpm: float, rate_bpm: float) -> bool:
        return bool(bound_bpm) and self.sign * (rate_bpm - bound_bpm) <= 0

    def _measure(self, t_s: int, rate_bpm: float, away_bpm: float) -> None:
        self._depths.append(away_bpm)
        self._rates.append(rate_bpm)
        if away_bpm > self.peak_bpm:
            self.peak_bpm, self.peak_s = away_bpm, t_s
        if self._unseen_s > DROPOUT_S:
            self._uncounted_s = 0
        self._unseen_s = 0
        self._seen_s += 1
        self._sum_bpm += rate_bpm
        self._uncounted_s += 1

    def _has_settled(self) -> bool:
        """Whether a fall has come to rest at a healthy rate, as it does when activity or a tachycardia ends.

        A heart that is failing can fall from a tachycardia into the normal range too, but it then lies flat.
        """
        if self.sign > 0 or self.lasted_s <= SETTLE_S or self.rate_bpm < HEALTHY_RATE_BPM:
            return False
        if self.depth_bpm >= COLLAPSE_BPM:
            return self._band_bpm() >= PLAINLY_LIVELY_BPM
        if self.rate_bpm >= HELD_UNDER_BPM:
            return True
        # By its mean, since a rate that has been lower may be only half way through a recovery.
        shifted = self._from_bpm > HIGHEST_NORMAL_BPM or self._sum_bpm / self._seen_s >= SHIFTED_MEAN_BPM
        return shifted and self._band_bpm() >= REDUCED_VARIABILITY_BPM

    def _band_bpm(self) -> float:
        """The lesser variability of the last two stretches, each less its slope. The fall's knee lies in only one."""
        if len(self._rates) < 2 * STRETCH_S:
            return 0.0
        stretches, time = np.reshape(self._rates, (2, STRETCH_S)), np.arange(STRETCH_S) - (STRETCH_S - 1) / 2
        ripples = np.sort(stretches - np.outer(stretches @ time / (time @ time), time))
        cores = ripples[:, -1 - STRETCH_S // 10] - ripples[:, STRETCH_S // 10]
        return CORE_TO_BAND * float(cores.min())

    def _count(self, t_s: int, seconds: int) -> None:
        self.lasted_s = min(self.lasted_s + seconds, UNSEEN_S + TIMES_SEEN * self._seen_s)
        self.end_s, self._uncounted_s = t_s, 0

    def _begin(self, t_s: int) -> None:
        self.active = True
        self.start_s = self.end_s = t_s - 1
        self.lasted_s = self._uncounted_s = self._seen_s = self._unseen_s = 0
        self.peak_bpm = self._recovery_evidence = self._sum_bpm = 0.0
        self._from_bpm, self._from_bound_bpm = self.reference_bpm, self.bound_bpm
        self._depths.clear()
        self._rates.clear()

    def _end(self) -> None:
        if self.confirmed:
            mean_bpm = self._sum_bpm / self._seen_s
            self.past.append(PastExcursion(self.start_s, self.end_s, self.lasted_s, mean_bpm, self.peak_bpm))
        self.active = False

    def _consider_new_baseline(self, t_s: int) -> None:
        """The level that the rate has kept to becomes the reference. A fall to a low one stays a deceleration."""
        low = self.rate_bpm < LOW_BASELINE_BPM
        if low and not self._from_bound_bpm and t_s - self.start_s <= LOW_BASELINE_CHANGE_S:
            return
        self.reference_bpm, self.bound_bpm = self.rate_bpm, 0.0
        if low:
            self._end()
        self.active = False
