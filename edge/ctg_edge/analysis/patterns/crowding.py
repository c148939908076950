"""Finds decelerations that follow each other so closely that their floor would pass for the baseline.

The brief recoveries would then read as accelerations, and the sickest trace as a normal one. So in these stretches the
baseline keeps to the crests. They are told in two ways, since the toco may be off and a case may begin in one.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

import numpy as np

from ctg_edge.analysis.patterns.under_way import PastExcursion
from ctg_edge.domain.findings import Event
from ctg_edge.domain.thresholds import DEEP_DECELERATION_BPM, MILD_DECELERATION_BPM
from ctg_edge.dsp.blocks import block_means
from ctg_edge.dsp.jit import Floats

CONTRACTIONS_IN_A_ROW = 6
"""A healthy fetus may accelerate between fewer, and look the same."""
DECELERATIONS_IN_A_ROW = 3
SHORTEST_S = 75
LONGEST_REST_S = 75
"""Decelerations that are shorter, or further apart, leave the baseline time enough to be found."""
SHORTEST_REST_S = 10
"""With less between them, the rate never came back: that is one fall, or a new baseline."""
BLOCK_S = 10
ANSWER_S = 50
"""From a contraction's peak: the time in which its deceleration is at its deepest."""
LONGEST_CYCLE_S = 240

Stretch = tuple[float, float]
"""From one trace time to another."""


def crowded_stretches(
    rate: Floats, t_s: int, past: Iterable[PastExcursion], contractions: Sequence[Event]
) -> list[Stretch]:
    """`rate` is at 1 Hz and ends at `t_s`. A run that has only just ended is taken to be going on."""
    runs = _back_to_back(past) + _with_each_contraction(rate, t_s, contractions)
    return [(start_s, t_s if t_s - end_s <= LONGEST_CYCLE_S else end_s) for start_s, end_s in runs]


def _back_to_back(past: Iterable[PastExcursion]) -> list[Stretch]:
    """Runs of long, deep decelerations with only a brief return to the baseline between them."""
    spans = [span for span in past if span.lasted_s >= SHORTEST_S and span.depth_bpm >= MILD_DECELERATION_BPM]
    runs = []
    for close, group in groupby(pairwise(spans), key=lambda pair: _follows_closely(*pair)):
        if close and len(pairs := list(group)) + 1 >= DECELERATIONS_IN_A_ROW:
            runs.append((float(pairs[0][0].start_s), float(pairs[-1][1].end_s)))
    return runs


def _follows_closely(first: PastExcursion, second: PastExcursion) -> bool:
    return SHORTEST_REST_S <= second.start_s - first.end_s <= LONGEST_REST_S


def _with_each_contraction(rate: Floats, t_s: int, contractions: Sequence[Event]) -> list[Stretch]:
    """Runs of contractions after each of which the rate is far under its highest between them."""
    blocks, origin_s = np.empty(len(rate) // BLOCK_S), t_s - len(rate)
    block_means(rate, BLOCK_S, blocks)
    means = blocks.tolist()
    peaks = [int((event.peak_s or 0.0) - origin_s) // BLOCK_S for event in contractions if event.start_s > origin_s]
    runs = []
    for falls_far, group in groupby(pairwise(peaks), key=lambda cycle: _falls_far(means[cycle[0] : cycle[1]])):
        if falls_far and len(cycles := list(group)) >= CONTRACTIONS_IN_A_ROW:
            runs.append((float(origin_s + BLOCK_S * cycles[0][0]), float(origin_s + BLOCK_S * cycles[-1][1])))
    return runs


def _falls_far(cycle: list[float]) -> bool:
    """`cycle` holds the rate from one contraction's peak to the next."""
    answer = [bpm for bpm in cycle[: ANSWER_S // BLOCK_S] if bpm]
    if len(answer) < ANSWER_S / BLOCK_S / 2 or len(cycle) * BLOCK_S > LONGEST_CYCLE_S:
        return False
    return max(cycle) - sum(answer) / len(answer) >= DEEP_DECELERATION_BPM
