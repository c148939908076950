"""Recovers a monitor's steady clock from stamps that jitter, step back, or were made as the rows arrived.

Take from each stamp the time that its row would have at a steady pace. What is left is a constant, plus the row's
delay. A delay is made up soon after, while lost rows raise the constant for good. So only a lasting rise is a gap.
"""

import numpy as np
from numpy.typing import NDArray

from ctg_edge.recordings.recording import Signal

MOST_STEP_BACK_S = 4.0

_HORIZON_S = 120.0
"""A delay that has not been made up in this long is a loss."""
_LEAST_LOSS_PERIODS = 0.6
_EVIDENCE_S = 8.0
"""Rows on each side that it takes to believe in a loss no longer than the jitter."""
_MOST_JITTER_S = 2.0
_MOST_WANDER_S = 1.5
"""In half the horizon. A clock that is 2% off stays within it; a row for each heartbeat does not."""


def steady_ticks(times_s: Signal, period_s: float) -> NDArray[np.intp] | None:
    """For each row, the tick of a clock of that period at which it was sampled. None if no such clock fits."""
    rows = np.arange(len(times_s))
    offsets_s = times_s - rows * period_s
    horizon = round(_HORIZON_S / period_s)
    floor_s = _least_ahead(offsets_s, horizon)
    lost = _lost_rows(offsets_s, floor_s, period_s, horizon).cumsum()
    wander_s = _least_ahead(offsets_s - lost * period_s, horizon // 4)[: max(1, len(rows) - horizon // 8)]
    lag = min(horizon // 2, len(wander_s) - 1)
    if lag and np.quantile(np.abs(wander_s[lag:] - wander_s[:-lag]), 0.9) > _MOST_WANDER_S:
        return None
    return np.asarray(rows + lost)


def _least_ahead(values: Signal, count: int) -> Signal:
    """For each value, the least of it and about `count` after it."""
    least, reach = values.copy(), 1
    while reach < min(count, len(values)):
        least[:-reach] = np.minimum(least[:-reach], least[reach:])
        reach *= 2
    return least


def _lost_rows(offsets_s: Signal, floor_s: Signal, period_s: float, horizon: int) -> NDArray[np.intp]:
    """How many rows are missing just before each."""
    jitter_s = min(float((offsets_s - floor_s).max()), _MOST_JITTER_S) + period_s / 10
    rises_s = np.diff(floor_s, prepend=floor_s[0])
    sure = np.append(np.flatnonzero(rises_s > jitter_s), len(offsets_s))
    lost = np.zeros(len(offsets_s), np.intp)
    start = 0
    for row in np.flatnonzero(rises_s > _LEAST_LOSS_PERIODS * period_s).tolist():
        end = min(row + horizon, sure[np.searchsorted(sure, row, side="right")])
        before, after = offsets_s[max(start, row - horizon) : row], offsets_s[row:end]
        # One stamp that came early lowers the floor, but not the median.
        loss_s = rises_s[row]
        if min(len(before), len(after)) * period_s >= _EVIDENCE_S:
            shift_s = np.median(after) - np.median(before)
            loss_s = shift_s if shift_s < loss_s / 2 else loss_s
        elif loss_s <= jitter_s:
            continue
        if loss_s > _LEAST_LOSS_PERIODS * period_s:
            lost[row], start = round(loss_s / period_s), row
    return lost
