"""The baseline: the level that the rate keeps returning to, judged with whatever hindsight there is."""

import numpy as np

from ctg_edge.analysis.history import HISTORY_S
from ctg_edge.dsp.blocks import block_means
from ctg_edge.dsp.jit import Floats
from ctg_edge.dsp.level import BINS, unrest, weighted_median

BLOCK_S = 5
BLOCKS = HISTORY_S // BLOCK_S


def estimate_baseline(rate: Floats) -> Floats:
    """The baseline at each second of `rate` (1 Hz, HISTORY_S long); 0 where there is none."""
    blocks, slopes = np.empty((2, BLOCKS))
    block_means(rate, BLOCK_S, blocks)
    unrest(blocks, 4, slopes)
    calm = (blocks > 0) * np.interp(blocks, (90, 115), (0.01, 1)) / (1 + (slopes / 4) ** 2)
    weights, knots, bins, places = calm, np.empty(41), np.empty(BINS), np.linspace(0, BLOCKS - 1, 41)
    for reach in (240, 120, 80):
        weighted_median(blocks, weights, np.linspace(1, 0, reach, endpoint=False), bins, knots)
        if not (known := knots > 0).any():
            return np.zeros(HISTORY_S)
        level = np.interp(np.arange(BLOCKS), places[known], knots[known])
        weights = calm / (1 + ((blocks - level) / 10) ** 4)
    return np.repeat(level, BLOCK_S)
