"""FIR smoothing of series with gaps."""

import numpy as np

from ctg_edge.dsp.jit import Floats, kernel

LEAST_SUPPORT = 0.5
"""The share of the filter's gain that must fall on known samples."""


def lowpass_taps(count: int, cutoff: float) -> Floats:
    """A Hamming-windowed sinc of unit gain; `count` is odd and `cutoff` is in cycles a sample."""
    taps = np.sinc(2 * cutoff * (np.arange(count) - count // 2)) * np.hamming(count)
    return np.asarray(taps / taps.sum())


@kernel
def smooth_known(series: Floats, taps: Floats, work: Floats, out: Floats) -> int:
    """y = (h * x) / (h * w), where w is 1 at known samples: a symmetric filter, rescaled to the samples it has.

    `series` has a column for each row of `out`, 0 where unknown, and a last one that is positive where they are known.
    The known samples that the filter can be centred on are packed to the front of `out`. Returns their number.
    `work` is two rows more than `out`, and as long as `series`.
    """
    columns, centre = len(out), len(taps) // 2
    length = len(series) - len(taps) + 1
    source, support = work[-1], work[columns]
    for column in range(columns + 1):
        for i in range(len(series)):
            source[i] = series[i, column] if column < columns else np.sign(series[i, column])
        target = work[column]
        for i in range(length):
            target[i] = taps[centre] * source[i + centre]
        for k in range(centre):
            tap, early, late = taps[k], source[k:], source[2 * centre - k :]
            for i in range(length):
                target[i] += tap * (early[i] + late[i])
    count = 0
    for i in range(length):
        if source[i + centre] > 0.0 and support[i] >= LEAST_SUPPORT:
            for column in range(columns):
                out[column, count] = work[column, i] / support[i]
            count += 1
    return count
