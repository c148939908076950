"""The baseline: the level that the rate keeps returning to, judged with whatever hindsight there is."""

from collections.abc import Iterable

import numpy as np

from ctg_edge.analysis.history import HISTORY_S
from ctg_edge.domain.thresholds import EVENT_HEIGHT_BPM
from ctg_edge.dsp.blocks import block_means, running_mean
from ctg_edge.dsp.jit import Floats
from ctg_edge.dsp.level import BINS, calmness, closeness, running_median

BLOCK_S = 5
BLOCKS = HISTORY_S // BLOCK_S
KNOT_BLOCKS = 12
CALM_BLOCKS, CALM_BPM = 3, 3.0
CLOSE_BPM = 10.0
ANCHOR = 0.05
"""The weight of the previous pass's level, in calm blocks."""
UNLIKELY = 0.01
"""The weight of a block that is in a deceleration, or too low to be a likely baseline."""
UNLIKELY_BPM, LIKELY_BPM = 90.0, 115.0
HELD_UNDER_BPM = 130.0
"""A fall to a rate above this is far more often the end of a spell of activity than a prolonged deceleration."""
CREST_QUANTILE, CREST_WEIGHT = 0.9, 0.5
REACHES_MIN = (20, 14, 10, 7, 3)
"""The last pass is too supple for a baseline; it tells the detector what a short-sighted reader would see."""
TAPERS = [np.linspace(1, 0, minutes * 60 // BLOCK_S, endpoint=False) ** 2 for minutes in REACHES_MIN]


class Baseline:
    """Weighted medians of shrinking reach. Each trusts calm stretches that lie near the one before it."""

    def __init__(self) -> None:
        self.level, self.stiff, self.supple = np.zeros((3, BLOCKS))
        """For each block of the history: the baseline, and the first and last passes. 0 is not known."""
        self._means, self._smooth, self._calm, self._weights = np.zeros((4, BLOCKS))
        self._bins = np.zeros(BINS)

    def estimate(self, rate: Floats, held: Iterable[slice], crowded: Iterable[slice]) -> None:
        """`rate` is the history at 1 Hz, and the rest are parts of it.

        The baseline is held through the `held` ones, and keeps to the crests in the `crowded` ones.
        """
        smooth, calm, weights, level = self._smooth, self._calm, self._weights, self.supple
        block_means(rate, BLOCK_S, self._means)
        # The median of a wide, fast oscillation would otherwise slide to its crests or troughs, where it lingers.
        running_mean(self._means, 1, smooth)
        calmness(self._means, CALM_BLOCKS, CALM_BPM, calm)
        for span in map(_blocks_of, held):
            calm[span][smooth[span] < HELD_UNDER_BPM] *= UNLIKELY
        for span in map(_blocks_of, crowded):
            _favour_crests(smooth[span], calm[span])
        np.multiply(calm, np.interp(smooth, (UNLIKELY_BPM, LIKELY_BPM), (UNLIKELY, 1)), out=weights)
        level[:] = 0
        for taper in TAPERS:
            self.level[:] = level
            running_median(smooth, weights, taper, KNOT_BLOCKS, ANCHOR, self._bins, level)
            closeness(smooth, level, CLOSE_BPM, calm, weights)
            if taper is TAPERS[0]:
                self.stiff[:] = level
        if len(seen := np.flatnonzero(smooth)):
            self.level[: seen[0]] = 0
            self.level[seen[-1] :] = self.level[seen[-1]]


def _blocks_of(seconds: slice) -> slice:
    return slice(seconds.start // BLOCK_S, -(-seconds.stop // BLOCK_S))


def _favour_crests(rate: Floats, calm: Floats) -> None:
    """Where the rate is down for most of the time, its brief crests are the baseline, however little calm they are."""
    seen = np.sort(rate[rate > 0])
    if not len(seen):
        return
    crest_bpm = seen.item(int(CREST_QUANTILE * len(seen)))
    if seen.item(len(seen) // 2) < crest_bpm - EVENT_HEIGHT_BPM:
        crests = rate >= crest_bpm - CLOSE_BPM
        calm[~crests] *= UNLIKELY
        calm[crests] = np.maximum(calm[crests], CREST_WEIGHT)
