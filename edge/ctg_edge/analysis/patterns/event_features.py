"""Sums up the events of the last 10, 20 and 60 minutes, per time observed, as features for the risk model."""

from collections import Counter, deque
from typing import get_args

import numpy as np

from ctg_edge.analysis.history import DECELERATION, EPOCH_S, HISTORY_S, History, Window
from ctg_edge.domain.findings import DecelerationType, Reading
from ctg_edge.dsp.jit import Floats

WINDOWS_MIN = (10, 20, 60)
LEAST_S = 120
TYPES = get_args(DecelerationType)
KEYS = (
    "accelerations_per_h",
    "decelerations_per_h",
    *(f"{name}_per_h" for name in TYPES),
    "deceleration_share",
    "deceleration_area_bpm",
    "deceleration_depth_bpm",
)


class EventFeatures:
    """Nothing here tells how long the recording has run: a model would learn that the end is near."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._seen_s, self._down_s, self._area = (Window(max(WINDOWS_MIN), np.float64) for _ in range(3))
        self._baselines: deque[float] = deque(maxlen=max(WINDOWS_MIN))

    def add_minute(self, rate: Floats, baseline_bpm: float | None) -> None:
        """`rate` is the history at 1 Hz. The minutes that it covers are summed anew, since labels are revised."""
        history, seen = self._history, rate > 0
        down = seen & (history.label.last(HISTORY_S) == DECELERATION)
        depth = np.maximum(history.baseline.last(HISTORY_S) - rate, 0) * down
        for window, values in ((self._seen_s, seen), (self._down_s, down), (self._area, depth)):
            window.advance(1)
            values.reshape(-1, 60).sum(axis=1, out=window.last(HISTORY_S // 60))
        self._baselines.append(baseline_bpm or 0.0)

    def read(self) -> Reading:
        known = sorted(bpm for bpm in self._baselines if bpm)
        latest = self._baselines[-1] if known else 0.0
        reading: Reading = {"baseline_rise_bpm": latest - known[len(known) // 10] if latest else None}
        for minutes in WINDOWS_MIN:
            values = self._sum_up(minutes) or (None,) * len(KEYS)
            reading |= {f"{key}_{minutes}min": value for key, value in zip(KEYS, values, strict=True)}
        return reading

    def over_epoch(self) -> tuple[float | None, float | None]:
        """The accelerations an hour, and the share of the time in decelerations, of the last 20 minutes."""
        values = dict(zip(KEYS, self._sum_up(EPOCH_S // 60), strict=False))
        return values.get("accelerations_per_h"), values.get("deceleration_share")

    def _sum_up(self, minutes: int) -> tuple[float, ...]:
        seen_s, down_s, area = (sum(w.last(minutes).tolist()) for w in (self._seen_s, self._down_s, self._area))
        if seen_s < LEAST_S:
            return ()
        since_s = self._history.t_s - 60 * minutes
        events = [event for event in self._history.events if event.end_s > since_s]
        depths = [event.amplitude or 0.0 for event in events if event.type]
        types = Counter(event.type for event in events)
        counts = (types[None], len(depths), *(types[name] for name in TYPES))
        depth = sum(depths) / len(depths) if depths else 0.0
        return (*(count * 3600 / seen_s for count in counts), down_s / seen_s, area / seen_s, depth)
