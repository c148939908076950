"""What each priority sounds and looks like, after the classic pulse bursts of IEC 60601-1-8."""

import math
from array import array
from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple

from ctg_edge.domain.alarm import Priority

SAMPLE_RATE_HZ = 48_000
HARMONICS = (1.0, 0.8, 0.63, 0.5, 0.4)
"""Amplitudes from the fundamental up. The standard wants four overtones below 4 kHz, each within 15 dB of it."""
RISE_SHARE = 0.15
"""The time from 10% to 90% of full amplitude, as a share of the pulse."""
LEAD_S = 0.1
"""Silence before and after a burst, which sets it apart from one that it cuts short."""
_PEAK = 0.95 * 32767

Colour = Literal["red", "yellow", "cyan"]


class Burst(NamedTuple):
    """Lengths and gaps are those at 90% of full amplitude."""

    pitch_hz: float
    level_db: float
    pulse_s: float
    gaps_s: tuple[float, ...]
    rest_s: float
    """From the last pulse to the next burst's first."""

    @property
    def onsets_s(self) -> tuple[float, ...]:
        return tuple(accumulate((self.pulse_s + gap_s for gap_s in self.gaps_s), initial=LEAD_S))

    @property
    def period_s(self) -> float:
        return self.onsets_s[-1] - LEAD_S + self.pulse_s + self.rest_s

    def is_sounding(self, at_s: float) -> bool:
        return any(0 <= at_s - onset_s < self.pulse_s for onset_s in self.onsets_s)


class Flash(NamedTuple):
    colour: Colour
    rate_hz: float

    def is_lit(self, at_s: float) -> bool:
        return at_s * self.rate_hz % 1 < 0.5


_HIGH_PULSE_S, _HIGH_GAP_S = 0.125, 0.085
_THREE_THEN_TWO = (_HIGH_GAP_S, _HIGH_GAP_S, 2 * _HIGH_GAP_S + _HIGH_PULSE_S, _HIGH_GAP_S)
BURSTS = {
    Priority.HIGH: Burst(659, 0, _HIGH_PULSE_S, (*_THREE_THEN_TWO, 0.6, *_THREE_THEN_TWO), 3.5),
    Priority.MEDIUM: Burst(523, -4, 0.18, (0.16, 0.16), 9),
    Priority.LOW: Burst(440, -8, 0.2, (), 30),
}
SELF_TEST = Burst(784, -8, 0.4, (), 2.6)
"""One long beep, unlike any alarm."""
FLASHES = {Priority.HIGH: Flash("red", 2), Priority.MEDIUM: Flash("yellow", 0.6), Priority.LOW: Flash("cyan", 0)}


@lru_cache(maxsize=2 * (len(BURSTS) + 1))
def render(burst: Burst, volume_percent: int) -> bytes:
    """One burst as mono 16-bit samples in the machine's byte order."""
    ramp_s = RISE_SHARE * burst.pulse_s / 0.8
    length_s = burst.pulse_s + 2 * 0.9 * ramp_s
    pulse = []
    for index in range(round(length_s * SAMPLE_RATE_HZ)):
        at_s = index / SAMPLE_RATE_HZ
        phase = math.tau * burst.pitch_hz * at_s
        tone = sum(level * math.sin(number * phase) for number, level in enumerate(HARMONICS, 1))
        pulse.append(tone * min(1, at_s / ramp_s, (length_s - at_s) / ramp_s))
    gain = _PEAK / max(map(abs, pulse)) * 10 ** (burst.level_db / 20) * volume_percent / 100
    scaled = array("h", (round(gain * sample) for sample in pulse))
    samples = array("h", [0]) * round((burst.onsets_s[-1] + length_s + LEAD_S) * SAMPLE_RATE_HZ)
    for onset_s in burst.onsets_s:
        first = round((onset_s - 0.9 * ramp_s) * SAMPLE_RATE_HZ)
        samples[first : first + len(scaled)] = scaled
    return samples.tobytes()
