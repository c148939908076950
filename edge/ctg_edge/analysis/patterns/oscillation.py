"""The width of the band in which the rate oscillates, and whether it does so as a sine wave."""

import numpy as np

from ctg_edge.domain.thresholds import INCREASED_VARIABILITY_BPM
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.blocks import block_widths
from ctg_edge.dsp.jit import Floats

HALF_MINUTE_BPM = 20.0
LEAST_S = 24
"""A minute with less baseline than this is not judged."""
OUTLYING_SHARE = 0.03
"""Of the samples, at each edge of the band."""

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


def band_widths(rate: Floats, samples: Floats) -> list[float | None]:
    """`minute_widths`, or the spread of the 4 Hz `samples` under `rate` where that is wider.

    Means over a second average fast variability away, which would then pass for a flat trace.
    """
    minutes = np.sort((samples * (rate > 0).repeat(SAMPLE_HZ)).reshape(-1, 60 * SAMPLE_HZ))
    absent = np.count_nonzero(minutes == 0, axis=1)
    trimmed = (OUTLYING_SHARE * (minutes.shape[1] - absent)).astype(int)
    rows = np.arange(len(minutes))
    spreads = minutes[rows, -1 - trimmed] - minutes[rows, np.minimum(absent + trimmed, minutes.shape[1] - 1)]
    return [
        None if width is None else max(width, spread)
        for width, spread in zip(minute_widths(rate), spreads.tolist(), strict=True)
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
