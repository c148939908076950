"""Summaries of short blocks of a series in which 0 stands for a missing sample."""

from ctg_edge.dsp.jit import Floats, kernel


@kernel
def block_means(series: Floats, size: int, means: Floats) -> None:
    """The mean of the samples present in each block of `size`; 0 where none is."""
    for block in range(len(means)):
        total, count = 0.0, 0
        for i in range(block * size, (block + 1) * size):
            total += series[i]
            count += series[i] > 0
        means[block] = total / count if count else 0.0


@kernel
def running_mean(series: Floats, reach: int, means: Floats) -> None:
    """The mean of the samples present within `reach` of each sample; 0 where that sample is missing."""
    total, count, length = 0.0, 0, len(series)
    for i in range(-reach, length):
        if i + reach < length:
            total += series[i + reach]
            count += series[i + reach] > 0
        if i > reach:
            total -= series[i - reach - 1]
            count -= series[i - reach - 1] > 0
        if i >= 0:
            means[i] = total / count if series[i] > 0 else 0.0


@kernel
def block_widths(series: Floats, size: int, least: int, widths: Floats) -> None:
    """The second highest less the second lowest sample in each block; -1 where fewer than `least` are present."""
    for block in range(len(widths)):
        count, highest, high, lowest, low = 0, 0.0, 0.0, 1e9, 1e9
        for i in range(block * size, (block + 1) * size):
            value = series[i]
            if value > 0:
                count += 1
                highest, high = max(highest, value), max(high, min(highest, value))
                lowest, low = min(lowest, value), min(low, max(lowest, value))
        widths[block] = high - low if count >= least else -1.0
