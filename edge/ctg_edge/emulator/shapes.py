"""The curves from which a synthetic labour is drawn. All are sampled at 4 Hz."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.emulator.story import Episode

Curve = NDArray[np.float64]
_MINUTE_SAMPLES = 60 * SAMPLE_HZ


def ease(x: Curve) -> Curve:
    """0 below 0, 1 above 1, and half a cosine between."""
    return np.asarray(0.5 - 0.5 * np.cos(np.pi * np.clip(x, 0, 1)))


def hump(t_s: Curve, start_s: float, rise_s: float, hold_s: float, fall_s: float) -> tuple[slice, Curve]:
    """A smooth rise to 1, a plateau and a fall: the samples it covers, and its values there."""
    end_s = start_s + rise_s + hold_s + fall_s
    where = slice(max(0, round(start_s * SAMPLE_HZ)), max(0, round(end_s * SAMPLE_HZ)))
    return where, ease((t_s[where] - start_s) / rise_s) * ease((end_s - t_s[where]) / fall_s)


def blend(
    t_s: Curve, usual: Curve | float, changes: Iterable[tuple[Episode, float]], ramp_s: float, return_s: float = 0
) -> Curve:
    """`usual`, moving to each level over the first `ramp_s` of its episode, and back as fast, or over `return_s`."""
    curve = np.zeros_like(t_s) + usual
    for episode, level in changes:
        start_s = episode.start_s or -ramp_s  # An episode from the first second is already under way.
        where, weight = hump(t_s, start_s, ramp_s, episode.end_s - start_s - ramp_s, return_s or ramp_s)
        curve[where] += weight * (level - curve[where])
    return curve


def noise(rng: np.random.Generator, count: int, low_hz: float, high_hz: float, slope: float = 0.0) -> Curve:
    """Gaussian noise of unit variance, whose power falls as f^-slope between two soft corners."""
    length = 1 << max(count, round(20 * SAMPLE_HZ / low_hz)).bit_length()
    hz = np.fft.rfftfreq(length, 1 / SAMPLE_HZ)[1:]
    gain = np.r_[0, np.sqrt(hz**-slope / (1 + (low_hz / hz) ** 4) / (1 + (hz / high_hz) ** 4))]
    shaped = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * gain)
    return np.asarray(shaped[:count] / shaped.std())


def unit_band(curve: Curve) -> Curve:
    """Scaled so that its range within a minute, which is how FIGO reads variability, is typically 1."""
    minutes = np.resize(curve, (max(1, len(curve) // _MINUTE_SAMPLES), _MINUTE_SAMPLES))
    return np.asarray(curve / np.median(np.ptp(minutes, axis=1)))


def arrivals(rng: np.random.Generator, per_s: Curve, spread: float) -> Iterator[float]:
    """The times of events that come at the rate `per_s`. `spread` is the intervals' coefficient of variation."""
    expected = np.cumsum(per_s) / SAMPLE_HZ
    count = rng.uniform(0.2, 0.7)
    while count < expected[-1]:
        yield float(np.searchsorted(expected, count)) / SAMPLE_HZ
        count += rng.gamma(spread**-2, spread**2)
