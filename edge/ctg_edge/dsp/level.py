"""The level that a series keeps returning to. In every series here, 0 stands for a missing sample."""

from ctg_edge.dsp.jit import Floats, kernel

BINS = 256


@kernel
def calmness(series: Floats, reach: int, scale: float, weights: Floats) -> None:
    """w = 1 / (1 + (s / scale)^2), where s is the mean |x[j] - x[j-1]| within `reach`; 0 where x is missing."""
    for i in range(len(series)):
        total, count = 0.0, 0
        for j in range(max(1, i - reach + 1), min(len(series), i + reach + 1)):
            if series[j] > 0 and series[j - 1] > 0:
                total += abs(series[j] - series[j - 1])
                count += 1
        slope = total / count / scale if count else 3.0
        weights[i] = 1 / (1 + slope * slope) if series[i] > 0 else 0.0


@kernel
def closeness(series: Floats, level: Floats, scale: float, prior: Floats, weights: Floats) -> None:
    """w = prior / (1 + ((x - level) / scale)^4)."""
    for i in range(len(series)):
        square = (series[i] - level[i]) * (series[i] - level[i]) / (scale * scale)
        weights[i] = prior[i] / (1 + square * square)


@kernel
def running_median(
    series: Floats, weights: Floats, taper: Floats, stride: int, anchor: float, bins: Floats, level: Floats
) -> None:
    """level[c] = the median of x[c + k] weighted by w[c + k] taper[|k|], as in Boudet et al. 2019 (WMFB).

    It is read off a histogram of unit bins at every `stride`-th sample back from the last, and joined by straight
    lines. The old level[c] takes part with weight `anchor`, so it stands where nothing near has weight.
    """
    length, reach = len(series), len(taper)
    for centre in range(length - 1, -stride, -stride):
        at = max(centre, 0)
        for b in range(BINS):
            bins[b] = 0.0
        total = anchor if level[at] > 0 else 0.0
        bins[int(level[at] + 0.5)] = total
        for i in range(max(0, at - reach + 1), min(length, at + reach)):
            weight = weights[i] * taper[abs(i - at)]
            bins[int(series[i] + 0.5)] += weight
            total += weight
        level[at] = 0.0
        if total > 0:
            rest, b = total / 2, 0
            while bins[b] < rest:
                rest -= bins[b]
                b += 1
            level[at] = b - 0.5 + rest / bins[b]
        later = min(centre + stride, length - 1)
        for i in range(at + 1, later):
            if level[at] > 0 and level[later] > 0:
                level[i] = level[at] + (level[later] - level[at]) * (i - at) / (later - at)
            else:
                level[i] = max(level[at], level[later])
