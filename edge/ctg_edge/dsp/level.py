"""The level that a series keeps returning to: a running weighted median (after Boudet et al. 2019, WMFB)."""

from ctg_edge.dsp.jit import Floats, kernel

BINS = 256


@kernel
def unrest(series: Floats, reach: int, slopes: Floats) -> None:
    """mean |x[j] - x[j-1]| over the pairs present within `reach` of each sample; infinite where there is none."""
    for i in range(len(series)):
        total, count = 0.0, 0
        for j in range(max(1, i - reach + 1), min(len(series), i + reach + 1)):
            if series[j] > 0 and series[j - 1] > 0:
                total += abs(series[j] - series[j - 1])
                count += 1
        slopes[i] = total / count if count else 1e3


@kernel
def weighted_median(series: Floats, weights: Floats, taper: Floats, bins: Floats, medians: Floats) -> None:
    """The median of x[c + k] weighted by w[c + k] taper[|k|], at evenly spaced centres c from first to last sample.

    Values lie between 0 and BINS - 1. The median is read off a histogram, and is 0 where nothing has weight.
    """
    length, reach = len(series), len(taper)
    for knot in range(len(medians)):
        centre = knot * (length - 1) // (len(medians) - 1)
        for b in range(BINS):
            bins[b] = 0.0
        total = 0.0
        for i in range(max(0, centre - reach + 1), min(length, centre + reach)):
            weight = weights[i] * taper[abs(i - centre)]
            bins[int(series[i] + 0.5)] += weight
            total += weight
        medians[knot] = 0.0
        if total > 0:
            rest, b = total / 2, 0
            while bins[b] < rest:
                rest -= bins[b]
                b += 1
            medians[knot] = b - 0.5 + rest / bins[b]
