"""Times a contraction that does not let go. The hump finder cannot: it waits for the fall."""

from collections.abc import Sequence
from statistics import median

import numpy as np

from ctg_edge.domain.findings import Event
from ctg_edge.dsp.jit import Floats

LEAST_HELD_RISE = 32.0
"""Toco units above the resting tone."""
USUAL_HEIGHT_SHARE = 0.7
"""It must also reach this share of the height of the contractions before it."""
EARLIER_CONTRACTIONS = 5
REST_S = 300
"""The resting tone is taken from this long before it."""
LONGEST_S = 10 * 60
"""A toco that stays up for longer has more likely been tightened."""
WAVER_SHARE = 0.15
"""It holds while it stays within this share of its height. A new resting tone, with contractions on it, does not."""


def contraction_under_way_s(toco: Floats, block_s: int, earlier: Sequence[Event]) -> int:
    """How long the toco has held at a contraction's height, or 0. `toco` is smoothed, with a value each `block_s`."""
    heights = [event.amplitude or 0.0 for event in earlier[-EARLIER_CONTRACTIONS:]]
    least_rise = max(LEAST_HELD_RISE, USUAL_HEIGHT_SHARE * median(heights)) if heights else LEAST_HELD_RISE
    rise = toco.item(-1) - toco.min()
    if rise < least_rise:
        return 0
    first = int(np.flatnonzero(np.abs(toco - toco.item(-1)) > WAVER_SHARE * rise)[-1]) + 1
    lasted_s = (len(toco) - first) * block_s
    before = np.sort(toco[max(0, first - REST_S // block_s) : first])
    if lasted_s > LONGEST_S or len(before) * block_s < REST_S / 2:
        return 0
    return lasted_s if toco[first:].mean() - before.item(len(before) // 4) >= least_rise else 0
