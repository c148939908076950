"""The width of the band in which the rate oscillates, and whether it does so as a sine wave."""

import math

import numpy as np

from ctg_edge.domain.thresholds import INCREASED_VARIABILITY_BPM
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.blocks import block_widths
from ctg_edge.dsp.jit import Floats

HALF_MINUTE_BPM = 20.0
LEAST_S = 24
"""A minute with less baseline than this is not judged."""
BAND_IN_SD = 3.9
"""From the second lowest to the second highest of 60 normal values."""

SINE_S = 90
SINE_CYCLES_PER_MIN = np.linspace(2.9, 5.1, 23)
SINE_AMPLITUDE_BPM = (2.5, 16.0)
"""Half of crest to trough. The guidelines' 5 to 15 bpm is read both ways, so this admits both."""
SINE_SHARE = 0.85
_PHASES = np.outer(SINE_CYCLES_PER_MIN, np.arange(SINE_S * SAMPLE_HZ)) * (2 * np.pi / 60 / SAMPLE_HZ)
_WAVES = np.exp(1j * _PHASES).astype(np.complex64)


def minute_widths(rate: Floats) -> list[float | None]:
    """The bandwidth in each minute of `rate`, which is at 1 Hz and 0 wherever it is not to be judged."""
    widths = np.empty(len(rate) // 60)
    block_widths(rate, 60, LEAST_S, widths)
    return [None if width < 0 else width for width in widths.tolist()]


def widths_without_jitter(rate: Floats, samples: Floats) -> list[float | None]:
    """`minute_widths`, less what a Doppler's sample-to-sample jitter adds. `samples` are the 4 Hz ones under `rate`.

    Jitter of variance v gives the second difference of the samples a variance of 6 v, where a real swing gives it
    almost none. It leaves v / 4 in a mean of four samples, and bands add as the roots of their squares.
    """
    minutes = (samples * (rate > 0).repeat(SAMPLE_HZ)).reshape(-1, 60 * SAMPLE_HZ)
    present = minutes > 0
    whole = present[:, 2:] & present[:, 1:-1] & present[:, :-2]
    bends = np.abs(minutes[:, 2:] - 2 * minutes[:, 1:-1] + minutes[:, :-2]) * whole
    # From the mean size, which a few spikes move less than they do the mean square: sd = mean |x| sqrt(pi / 2).
    jitter_sd = bends.sum(axis=1) / np.maximum(whole.sum(axis=1), 1) * math.sqrt(math.pi / 2 / 6)
    jitter_widths = (BAND_IN_SD * jitter_sd / math.sqrt(SAMPLE_HZ)).tolist()
    return [
        None if width is None else math.sqrt(max(0.0, width**2 - jitter**2))
        for width, jitter in zip(minute_widths(rate), jitter_widths, strict=True)
    ]


def are_saltatory(rate: Floats) -> list[bool | None]:
    """For each minute, whether the band is wider than normal, and not through one lurch or a drift alone."""
    halves = np.empty(len(rate) // 30)
    block_widths(rate, 30, LEAST_S // 2, halves)
    return [
        None
        if width is None or min(pair) < 0
        else width > INCREASED_VARIABILITY_BPM and sum(pair) / 2 > HALF_MINUTE_BPM
        for width, pair in zip(minute_widths(rate), halves.reshape(-1, 2).tolist(), strict=True)
    ]


def is_sinusoidal(fhr: Floats, measured: Floats) -> bool | None:
    """Whether one sine wave explains SINE_SHARE of the variance of the last SINE_S. None on too little signal.

    With z = sum x exp(i w t) over the n measured samples, the wave's amplitude is 2|z|/n and its share
    2|z|^2 / (n sum x^2).
    """
    count = float(measured.sum())
    if count < len(fhr) / 2:
        return None
    swing = (fhr - fhr @ measured / count) * measured
    # Not `@`: OpenBLAS would share so small a product among threads, and wait milliseconds for them.
    amplitude = 2 * float(np.abs(np.einsum("ij,j", _WAVES, swing.astype(np.complex64))).max()) / count
    least, most = SINE_AMPLITUDE_BPM
    return least <= amplitude <= most and amplitude**2 / 2 >= SINE_SHARE * float(swing @ swing) / count
