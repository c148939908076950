"""The forest's score for the last 20 minutes, and what is made of the scores: the risk, its alarm and the alerts.

`scorable`, `majority_level` and `alarm_level` take one minute or a whole cohort, so the evaluation runs the rules that
the device runs.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis.contracts import Model
from ctg_edge.analysis.methods.alerts import EPOCH_MINUTES, AlertCount
from ctg_edge.domain.findings import Minute, Reading

MOST_MISSING = {"epoch.missing": 0.7, "patterns.missing": 0.8}
"""Of the last 20 and the last 10 minutes. The second keeps an old trace from speaking for a fetus that is lost."""
LONGEST_WINDOW_MINUTES = 20
SUSTAINED_MINUTES = 3
"""The alarm needs this many minutes at the threshold, however short the model's own window is."""


def flatten(readings: Mapping[str, Reading]) -> dict[str, float | None]:
    """Every number of a minute's analyses, as `analysis.key`: the features that a model may ask for."""
    return {
        f"{name}.{key}": value
        for name, reading in readings.items()
        for key, value in reading.items()
        if not isinstance(value, list)
    }


def scorable(minutes_seen: int | NDArray[np.int64], missing: NDArray[np.float32]) -> Any:
    """Whether the epoch is full and has signal enough. The last axis of `missing` follows `MOST_MISSING`."""
    return (minutes_seen >= EPOCH_MINUTES) & (missing <= np.array([*MOST_MISSING.values()], np.float32)).all(axis=-1)


def majority_level(recent: NDArray[np.float32], window_minutes: int) -> NDArray[np.float32]:
    """The risk that is shown: the level that over half of the scored minutes in the window reach.

    Each row of `recent` holds a minute's score and then those before it, with NaN for a minute that has none.
    """
    window = recent[:, :window_minutes]
    scored = np.count_nonzero(~np.isnan(window), axis=1)
    return np.asarray(np.sort(window, axis=1)[np.arange(len(window)), (scored - 1) // 2])


def alarm_level(recent: NDArray[np.float32], window_minutes: int) -> NDArray[np.float32]:
    """The highest threshold at which the alarm would hold, or NaN if too few minutes are scored for any.

    The risk must reach it, and so must SUSTAINED_MINUTES of the window's scores. A shorter window is lengthened.
    """
    highest_first = -np.sort(-recent[:, : max(window_minutes, SUSTAINED_MINUTES)], axis=1)
    return np.asarray(np.minimum(majority_level(recent, window_minutes), highest_first[:, SUSTAINED_MINUTES - 1]))


class Risk:
    def __init__(self, model: Model) -> None:
        self.alert = False
        """Whether the alarm `sustained_risk` holds."""
        self._model = model
        self._threshold = model.parameters["threshold"]
        window = model.parameters["window_minutes"]
        if not (0 <= self._threshold <= 1 and window in range(1, LONGEST_WINDOW_MINUTES + 1)):
            raise ValueError(f"the threshold must be 0 to 1, and window_minutes a whole 1 to {LONGEST_WINDOW_MINUTES}")
        if unknown := sorted(model.parameters.keys() - {"threshold", "window_minutes"}):
            raise ValueError(f"there is no parameter {unknown[0]}")
        self._window_minutes = int(window)
        self._recent = np.full((1, LONGEST_WINDOW_MINUTES), np.nan, np.float32)
        self._latest_minute: int | None = None
        self._minutes_seen = 0
        self._count = AlertCount()

    @property
    def alerts(self) -> int:
        """How many of the labour's epochs the forest has flagged."""
        return self._count.alerts

    def recall(self, minute: Minute) -> None:
        """After a restart, carry on from the count in the latest minute on record."""
        self._count = AlertCount(minute.alerts, counted_until_minute=minute.t_s // 60)

    def score(self, t_s: int, readings: Mapping[str, Reading]) -> float | None:
        """The risk at a whole minute of trace time. None before the first full epoch, and with too little signal."""
        self.alert = False
        minute = t_s // 60
        self._advance_to(minute)
        score = self._forest_score(flatten(readings))
        self._count.step(minute, None if score is None else score >= self._threshold)
        if score is None:
            return None
        self._recent[0, 0] = score
        self.alert = float(alarm_level(self._recent, self._window_minutes)[0]) >= self._threshold
        return float(majority_level(self._recent, self._window_minutes)[0])

    def _advance_to(self, minute: int) -> None:
        """The engine asks for no score while its patterns have failed. Those minutes count as unscored."""
        elapsed = 1 if self._latest_minute is None else minute - self._latest_minute
        self._latest_minute = minute
        self._minutes_seen += elapsed
        self._recent = np.roll(self._recent, elapsed, axis=1)
        self._recent[0, :elapsed] = np.nan

    def _forest_score(self, features: Mapping[str, float | None]) -> float | None:
        # NumPy reads None as NaN, which the graph replaces by the training median.
        if not scorable(self._minutes_seen, np.array([features.get(name) for name in MOST_MISSING], np.float32)):
            return None
        inputs = np.array([[features.get(name) for name in self._model.features]], np.float32)
        score = float(self._model.predict(inputs)[0, 1])
        if not 0 <= score <= 1:
            raise ValueError(f"the model gave {score}, not a score from 0 to 1")
        return score
