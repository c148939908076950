"""Which heart each fetal channel is on, as far as one second's raw rates can tell."""

from typing import NamedTuple

from ctg_edge.domain.findings import Assessment
from ctg_edge.domain.thresholds import SAME_HEART_BPM
from ctg_edge.domain.trace import Channel, Second, Source, mean_rate

SAME_TWIN_BPM = 2

DOUBT_FROM_S = 15
"""A rate looks maternal once it has been suspect for this long. A fall passes through the mother's rate sooner."""
DOUBT_MOST_S = 180
CLEARED_S = 15
"""A rate that is seen apart from the mother's for this long is not hers."""
PULSE_KEPT_S = 900
"""A rate that looks maternal goes on doing so while it stays on her last pulse: a cuff may give one this seldom."""
FAST_FADE, SLOW_FADE = 2.0, 0.5
"""The seconds of doubt that one second takes away."""


class Heard(NamedTuple):
    """One second of one fetal channel."""

    bpm: float
    """0 is no signal."""
    suspect: bool
    """It may be the mother's rate, her double or her half."""
    unplugged: bool
    broken: bool
    """Some of its samples are missing."""


class Hearts(NamedTuple):
    one: Heard
    two: Heard
    mother_bpm: float
    alike: bool
    """The fetal channels carry the same rate."""


def hear(second: Second, assessment: Assessment) -> Hearts:
    one, two, mother = mean_rate(second.fhr1.bpm), mean_rate(second.fhr2.bpm), mean_rate(second.mhr.bpm)
    alike = bool(one and two) and abs(one - two) <= (SAME_HEART_BPM if second.coincidence else SAME_TWIN_BPM)
    # The monitor's flag does not say which two channels coincide. If the fetal ones are alike, it means them.
    flagged = second.coincidence and not alike

    def heard(channel: Channel, bpm: float, false: bool) -> Heard:
        suspect = false or flagged or abs(bpm - mother) <= SAME_HEART_BPM
        return Heard(bpm, bpm > 0 and suspect, channel.inoperative or channel.source is Source.NONE, 0 in channel.bpm)

    false_one, false_two = assessment.false_signal
    return Hearts(heard(second.fhr1, one, false_one), heard(second.fhr2, two, false_two), mother, alike)


class Doubt:
    """Whether a channel has lately been on the mother's heart.

    With her rate to compare, the doubt clears in seconds. Without it, a rate that is still low says little, so the
    doubt fades slowly. A gap says nothing.
    """

    def __init__(self) -> None:
        self.lasted_s = 0.0
        """The most that it has come to, until it has cleared."""
        self.now = False
        """This second's rate may be the mother's."""
        self._level_s = self._pulse_bpm = 0.0
        self._apart_s = self._pulse_age_s = 0

    @property
    def looks_maternal(self) -> bool:
        return self.lasted_s >= DOUBT_FROM_S

    def step(self, heard: Heard, low: bool, mother_bpm: float) -> None:
        self._pulse_bpm, self._pulse_age_s = (mother_bpm, 0) if mother_bpm else (self._pulse_bpm, self._pulse_age_s + 1)
        by_old_pulse = 0 < self._pulse_age_s <= PULSE_KEPT_S and abs(heard.bpm - self._pulse_bpm) <= SAME_HEART_BPM
        suspect = heard.suspect or (by_old_pulse and self.looks_maternal)
        self.now = suspect or (low and self.looks_maternal)
        if suspect:
            self._level_s, self._apart_s = min(self._level_s + 1, DOUBT_MOST_S), 0
        elif heard.bpm and mother_bpm:
            self._level_s -= FAST_FADE
            self._apart_s += 1
        elif heard.bpm:
            self._level_s -= SLOW_FADE if low else FAST_FADE
        if self._level_s <= 0 or self._apart_s >= CLEARED_S:
            self.lasted_s = self._level_s = 0.0
        self.lasted_s = max(self.lasted_s, self._level_s)
