"""A Doppler often loses a heart just when it is slowest. A fall, a gap and a rise are still one deceleration."""

import numpy as np

from ctg_edge.domain.thresholds import EVENT_HEIGHT_BPM
from ctg_edge.dsp.jit import Floats

LONGEST_GAP_S = 90
FLANK_S = 20
FLANK_BPM = 10
"""Within FLANK_S on each side of the gap, the rate must have been this much higher than at the gap's edge."""


def bridge_lost_floors(rate: Floats, baseline: Floats) -> None:
    """Draw a line across each gap that the rate fell into and rose out of. Both are at 1 Hz, and 0 where missing."""
    seen = np.flatnonzero(rate)
    for gap in np.flatnonzero(np.diff(seen) > 1).tolist():
        before, after = seen.item(gap), seen.item(gap + 1)
        if after - before > LONGEST_GAP_S or max(rate[before], rate[after]) > baseline[before] - EVENT_HEIGHT_BPM:
            continue
        fell = rate[max(0, before - FLANK_S) : before + 1].max() - rate[before] >= FLANK_BPM
        rose = rate[after : after + FLANK_S].max() - rate[after] >= FLANK_BPM
        if fell and rose:
            rate[before:after] = np.linspace(rate[before], rate[after], after - before, endpoint=False)
