"""Follows the rate second by second, with no hindsight and no model. The deceleration alarms rest on this."""

from collections import deque
from typing import NamedTuple

from ctg_edge.analysis.patterns.baseline import HELD_UNDER_BPM
from ctg_edge.analysis.patterns.detector import HEIGHT_BPM, SHORTEST_S

NEAR_BPM = 10.0
"""A rate this near the reference is back."""
BACK_SHARE = 0.3
"""So is a normal rate that has only this share of the greatest depth left."""
LOW_BPM, NORMAL_BPM, HIGH_BPM = 100.0, 110.0, 160.0
SETTLE_S = 100
AFTER_TACHYCARDIA_BPM = 120.0
BACK_S = 12.0
"""The evidence of recovery that ends an excursion, in seconds back."""
EARLY_BACK, SHALLOW_BACK, DEEP_BACK = 4.0, 0.5, -0.4
"""What a second is worth when it is back before SHORTEST_S, when it is only shallow, and when it is deep."""
SHALLOW_S = 60
"""A drift that has not reached the guidelines' depth in this time is not the start of a deceleration."""
UNSEEN_S = 20
"""Lost signal counts at once for this long..."""
DROPOUT_S = 60
"""...and up to this long if the rate is then seen to be still away. Beyond that the count stands still."""
TIMES_SEEN = 3
"""Nor does it run ahead of this multiple of the time with signal."""
SHIFT_S = 600
"""After this long the new level is the baseline, as both guidelines have it."""
LOW_SHIFT_S = 1200
"""Unless it is under LOW_BPM, so that the recovery from a long bradycardia is still measured from the old one."""
DEPTH_S = 30


class Span(NamedTuple):
    start_s: int
    end_s: int
    lasted_s: int
    """Without the long stretches of lost signal."""
    mean_bpm: float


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
        self.past: deque[Span] = deque(maxlen=40)
        """Those that have ended, oldest first."""
        self._from_bpm = self._bound_bpm = self._back = self._sum_bpm = 0.0
        self._pending_s = self._seen_s = self._unseen_s = self._limit_s = 0
        self._depths: deque[float] = deque(maxlen=DEPTH_S)

    @property
    def confirmed(self) -> bool:
        return self.active and self.lasted_s >= SHORTEST_S and self.peak_bpm >= HEIGHT_BPM

    @property
    def depth_bpm(self) -> float:
        """The mean over the last DEPTH_S seconds with signal."""
        return max(0.0, sum(self._depths) / len(self._depths))

    @property
    def rate_bpm(self) -> float:
        """Likewise."""
        return self._from_bpm + self.sign * self.depth_bpm

    def step(self, t_s: int, rate: float) -> None:
        """`rate` is 0 for no signal."""
        if not self.active:
            if not rate or not self.reference_bpm or self.sign * (rate - self.reference_bpm) <= NEAR_BPM:
                return
            if self.bound_bpm and self.sign * (rate - self.bound_bpm) <= 0:
                return
            self._begin(t_s)
        if not rate:
            self._step_unseen(t_s)
            return

        away = self.sign * (rate - self._from_bpm)
        self._depths.append(away)
        if away > self.peak_bpm:
            self.peak_bpm, self.peak_s = away, t_s
        if self._unseen_s > DROPOUT_S:
            self._pending_s = 0
        self._unseen_s = 0
        self._seen_s += 1
        self._sum_bpm += rate
        self._pending_s += 1
        back = away <= NEAR_BPM or (rate >= NORMAL_BPM and away <= BACK_SHARE * self.peak_bpm)
        if back or (self._bound_bpm and self.sign * (rate - self._bound_bpm) <= 0):
            self._back += 1 if self.lasted_s >= SHORTEST_S else EARLY_BACK
        else:
            self._back = max(0.0, self._back + (SHALLOW_BACK if away < HEIGHT_BPM < self.peak_bpm else DEEP_BACK))
            self._count(t_s, self._pending_s)
        if self._back >= BACK_S or self._has_settled():
            self._end()
        elif t_s - self.start_s > SHIFT_S and not back:
            if t_s - self.start_s > self._limit_s or self.rate_bpm >= LOW_BPM:
                self._shift()
        elif self.lasted_s > SHALLOW_S and self.peak_bpm < HEIGHT_BPM:
            self.active = False

    def _has_settled(self) -> bool:
        """Whether a fall has come to rest at a healthy rate, as it does when activity or a tachycardia ends."""
        if self.sign > 0 or self.lasted_s <= SETTLE_S:
            return False
        return self.rate_bpm >= (AFTER_TACHYCARDIA_BPM if self._from_bpm > HIGH_BPM else HELD_UNDER_BPM)

    def _count(self, t_s: int, seconds: int) -> None:
        self.lasted_s = min(self.lasted_s + seconds, UNSEEN_S + TIMES_SEEN * self._seen_s)
        self.end_s, self._pending_s = t_s, 0

    def _begin(self, t_s: int) -> None:
        self.active = True
        self.start_s = self.end_s = t_s - 1
        self.lasted_s = self._pending_s = self._seen_s = self._unseen_s = 0
        self.peak_bpm = self._back = self._sum_bpm = 0.0
        self._from_bpm, self._bound_bpm = self.reference_bpm, self.bound_bpm
        self._limit_s = SHIFT_S if self.bound_bpm else LOW_SHIFT_S
        self._depths.clear()

    def _step_unseen(self, t_s: int) -> None:
        self._unseen_s += 1
        if self._unseen_s <= UNSEEN_S and self.confirmed and not self._pending_s:
            self._count(t_s, 1)
        else:
            self._pending_s += 1
        if self._unseen_s > (SHIFT_S if self.confirmed else UNSEEN_S):
            self._end()

    def _end(self) -> None:
        if self.confirmed:
            self.past.append(Span(self.start_s, self.end_s, self.lasted_s, self._sum_bpm / self._seen_s))
        self.active = False

    def _shift(self) -> None:
        """The new level is the baseline. A fall to a low one was a deceleration all the same."""
        self.reference_bpm, self.bound_bpm = self.rate_bpm, 0.0
        if self.rate_bpm < LOW_BPM:
            self._end()
        self.active = False
