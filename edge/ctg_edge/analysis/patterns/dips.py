"""Finds the dips that are too shallow to be decelerations on a lively trace, but stand out on a flat one."""

import numpy as np

from ctg_edge.analysis.patterns.detector import Run
from ctg_edge.dsp.blocks import running_mean
from ctg_edge.dsp.jit import Floats

SMOOTH_S = 7
"""On either side. What this takes out of the rate is its ripple."""
EDGE_BPM = 1.5
"""A dip lasts while the smoothed rate is further than this under the baseline."""
SHORTEST_S = 40
"""Ordinary variability swings once a minute or faster, and so is under the baseline for less than this."""
LEAST_DEPTH_BPM = 5.0
TIMES_RIPPLE = 8.0
"""A dip is also this many times as deep as the ripple's median size."""
LONGEST_GAP_S = 15
FLANK_SHARE, NADIR_SHARE = 0.2, 0.8
"""A flank runs between these shares of the depth, and the nadir is midway between the flanks."""


def find_dips(rate: Floats, baseline: Floats, end_s: int) -> list[Run]:
    """`rate` and `baseline` are at 1 Hz, end at `end_s`, and are 0 where missing. Deep dips are among those found."""
    seen = np.flatnonzero((rate > 0) & (baseline > 0))
    if len(seen) < SHORTEST_S:
        return []
    smooth = np.empty_like(rate)
    running_mean(rate, SMOOTH_S, smooth)
    ripple_bpm = np.abs(rate[seen] - smooth[seen])
    middle = len(seen) // 2
    least_bpm = max(LEAST_DEPTH_BPM, TIMES_RIPPLE * np.partition(ripple_bpm, middle).item(middle))
    depth_bpm = baseline[seen] - smooth[seen]
    under = np.flatnonzero(depth_bpm > EDGE_BPM)
    if not len(under):
        return []
    breaks = np.flatnonzero((np.diff(under) > 1) | (np.diff(seen[under]) > LONGEST_GAP_S))
    firsts, lasts = under[np.append(0, breaks + 1)], under[np.append(breaks, -1)]
    long_enough = seen[lasts] - seen[firsts] >= SHORTEST_S - 1

    dips, origin_s = [], float(end_s - len(rate))
    for first, last in zip(firsts[long_enough].tolist(), lasts[long_enough].tolist(), strict=True):
        times, depths = seen[first : last + 1], depth_bpm[first : last + 1]
        if (deepest_bpm := float(depths.max())) >= least_bpm:
            start_s, stop_s = origin_s + times.item(0), origin_s + times.item(-1) + 1
            flanks, floor = (times[depths >= share * deepest_bpm] for share in (FLANK_SHARE, NADIR_SHARE))
            onset_s, recovery_s = floor.item(0) - flanks.item(0), flanks.item(-1) - floor.item(-1)
            nadir_s = origin_s + round(floor.mean())
            dips.append(Run(start_s, stop_s, -1, deepest_bpm, nadir_s, onset_s, recovery_s, len(times)))
    return dips
