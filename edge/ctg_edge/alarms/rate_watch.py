"""The rate alarms of one fetal channel. That a rate may be the mother's chooses the alarm, and never stops it."""

from collections import deque
from statistics import fmean

from ctg_edge.alarms.hearts import Doubt, Heard
from ctg_edge.alarms.timers import LimitTimer
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.state import Limits
from ctg_edge.domain.thresholds import BRADYCARDIA_BPM, LOW_BASELINE_BPM

TACHYCARDIA_RECOVERY_S = 120
"""Longer than most decelerations, which would otherwise hide a tachycardia."""
STAND_IN_DOUBT_S = 60
"""A normal rate on the other channel, while one that was low is blank, may be a twin's."""
DOUBLING_DOUBT_S, DOUBLING_RATIOS = 25, (1.85, 2.15)
"""A Doppler may count a slow heart twice, which looks like a sudden recovery."""
FALL_SEEN_S = 30
"""Less than this of a low rate may be an artefact."""
GLIMPSE_S = 5
"""Under 80 bpm, this much is enough to make a loss that follows urgent."""
UNSEEN_DROP_BPM = 25
"""A rate that comes back from a gap this much lower was not seen to fall, and may be another heart's."""


class RateWatch:
    def __init__(self) -> None:
        self.very_low, self.low, self.high = LimitTimer(), LimitTimer(), LimitTimer(TACHYCARDIA_RECOVERY_S)
        self.doubt = Doubt()
        self.blank_s = 0
        """For how long the channel itself has had no rate."""
        self._last_bpm = 0.0
        self._latest_bpm: deque[float] = deque(maxlen=FALL_SEEN_S)
        self._after_gap = self._seen_to_fall = self._doubled = False
        self._low_alone = False
        """The channel's own last rate was low, and the other channel has not shown that fall."""

    @property
    def jumped_low(self) -> bool:
        """The rate is low, and was not seen to fall there."""
        return self.low.seen_s > 0 and not self._seen_to_fall

    @property
    def fell_far(self) -> bool:
        """It was seen to fall, and was far down when it was last seen."""
        return self.low.seen_s >= FALL_SEEN_S and self._seen_to_fall and fmean(self._latest_bpm) < LOW_BASELINE_BPM

    @property
    def glimpsed_very_low(self) -> bool:
        """It was seen to fall, and for a moment at least under 80 bpm, and has not been seen to recover."""
        return self.very_low.seen_s >= GLIMPSE_S and self._seen_to_fall and not self.doubt.looks_maternal

    def step(self, own: Heard, stand_in: Heard | None, limits: Limits, mother_bpm: float) -> None:
        """`stand_in` is the other channel, if it is taken to carry the same fetus. It fills this one's gaps."""
        self.blank_s = 0 if own.bpm else self.blank_s + 1
        heard = stand_in if stand_in and not own.bpm else own
        low = 0 < heard.bpm < limits.low_bpm
        self.doubt.step(heard, low, mother_bpm)
        if heard.bpm:
            self._see(heard, low, limits)
        else:
            for timer in (self.very_low, self.low, self.high):
                timer.step(None)
        self._after_gap = heard.broken

    def conditions(self, fetus: int, delays_s: dict[str, int]) -> list[Condition]:
        found = [_condition("bradycardia", fetus, self.very_low)] if self.very_low.seen_s else []
        doubt_delay_s = delays_s["maternal_coincidence"]
        for name, timer in (("low_rate", self.low), ("high_rate", self.high)):
            if timer.lasted_s >= delays_s[name] and self.doubt.lasted_s >= min(doubt_delay_s, timer.seen_s / 2):
                # It stands in only when it is due itself, so that one of the two always sounds.
                found.append(Condition("maternal_coincidence", fetus, doubt_delay_s, urgent=True, fading=timer.fading))
            elif timer.seen_s:
                found.append(_condition(name, fetus, timer))
        return found

    def _see(self, heard: Heard, low: bool, limits: Limits) -> None:
        bpm = heard.bpm
        if low and not self.low.seen_s:
            jumped = (self._after_gap or heard.broken) and self._last_bpm - bpm > UNSEEN_DROP_BPM
            self._seen_to_fall = not jumped and not self.doubt.now
        doubt_s = self._doubt_of_recovery_s(bpm, low)
        self.very_low.step(bpm < BRADYCARDIA_BPM, doubt_s)
        self.low.step(low, doubt_s)
        self.high.step(bpm > limits.high_bpm)
        if low or not doubt_s:
            self._latest_bpm.append(bpm)
        self._last_bpm = bpm

    def _doubt_of_recovery_s(self, bpm: float, low: bool) -> int:
        """How long this rate would have to last before it is believed to be a recovery."""
        if self._last_bpm < BRADYCARDIA_BPM:
            self._doubled = DOUBLING_RATIOS[0] * self._last_bpm < bpm < DOUBLING_RATIOS[1] * self._last_bpm
        elif low or bpm > 2 * BRADYCARDIA_BPM:
            self._doubled = False
        if not self.blank_s:
            self._low_alone = low
        elif low or not self.low.seen_s:
            self._low_alone = False
        if self.blank_s and self._low_alone:
            return STAND_IN_DOUBT_S
        return DOUBLING_DOUBT_S if self._doubled else 0


def _condition(rule_id: str, fetus: int, timer: LimitTimer) -> Condition:
    return Condition(rule_id, fetus, timer.lasted_s, age_s=timer.age_s, fading=timer.fading)
