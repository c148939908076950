"""The floating line: the slow course of a signal with gaps, which is taken off to leave its variability."""

import numpy as np

from ctg_edge.dsp.grid import STEPS_PER_UNIT, TOP_LEVEL, Levels
from ctg_edge.dsp.jit import Floats, Ints, kernel


class FloatingLine:
    """A running median and then a running mean, each over the usable samples within `reach` to either side.

    The median follows a step without overshoot. The mean takes out the ripple that a median leaves on an oscillation.
    """

    def __init__(self, count: int, reach: int) -> None:
        self._reach = reach
        self._histogram = np.zeros(TOP_LEVEL + 1, np.int64)
        self._medians = np.zeros(count, np.uint16)
        self._residual = np.zeros(count)

    def remove(self, levels: Levels) -> Floats:
        """The signal less its line, and 0 in the gaps; good until the next call."""
        running_median(levels, self._reach, self._histogram, self._medians)
        subtract_running_mean(levels, self._medians, self._reach, self._residual)
        return self._residual[: levels.size]


@kernel
def running_median(levels: Levels, reach: int, histogram: Ints, medians: Levels) -> None:
    """The lower median of the usable levels in [i - reach, i + reach], by a sliding histogram (Huang 1979)."""
    for level in range(histogram.size):
        histogram[level] = 0
    median = 1
    count = below = 0
    for i in range(-reach, levels.size):
        if i + reach < levels.size and levels[i + reach]:
            histogram[levels[i + reach]] += 1
            count += 1
            below += levels[i + reach] < median
        if i > reach and levels[i - reach - 1]:
            histogram[levels[i - reach - 1]] -= 1
            count -= 1
            below -= levels[i - reach - 1] < median
        if i < 0:
            continue
        if levels[i]:
            rank = (count - 1) >> 1
            while below > rank:
                median -= 1
                below -= histogram[median]
            while below + histogram[median] <= rank:
                below += histogram[median]
                median += 1
        medians[i] = median if levels[i] else 0


@kernel
def subtract_running_mean(levels: Levels, line: Levels, reach: int, residual: Floats) -> None:
    """residual[i] = levels[i] - the mean of the usable `line` in [i - reach, i + reach], in the signal's own units."""
    count = total = 0
    for i in range(-reach, levels.size):
        if i + reach < levels.size:
            total += line[i + reach]
            count += line[i + reach] > 0
        if i > reach:
            total -= line[i - reach - 1]
            count -= line[i - reach - 1] > 0
        if i >= 0:
            residual[i] = (levels[i] - total / count) / STEPS_PER_UNIT if levels[i] else 0.0
