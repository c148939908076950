"""Rates as whole steps of their 0.25 grid, which lets exact methods count where others must compare or sort."""

import numpy as np
from numpy.typing import NDArray

from ctg_edge.dsp.jit import Flags, Floats, kernel

Levels = NDArray[np.uint16]
"""Steps of the grid, from 1 to `TOP_LEVEL`; 0 is a sample to leave out."""

STEPS_PER_UNIT = 4
TOP_LEVEL = 300 * STEPS_PER_UNIT


@kernel
def to_levels(values: Floats, usable: Flags, levels: Levels) -> tuple[float, float]:
    """Write the nearest level of each usable value. Returns their mean and SD, in the units of `values`."""
    count = total = squares = 0
    for i in range(values.size):
        level = int(min(max(values[i] * STEPS_PER_UNIT + 0.5, 1.0), TOP_LEVEL)) if usable[i] else 0
        levels[i] = level
        count += level > 0
        total += level
        squares += level * level
    scale = max(count, 1) * STEPS_PER_UNIT
    return total / scale, np.sqrt(count * squares - total * total) / scale
