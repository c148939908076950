"""The forest's score for the trailing epoch, and the live rule that turns scores into the risk and its alert.

`scorable` and `sustained` take one minute or a whole cohort, so the evaluation runs the rule that the device runs.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis.contracts import Model
from ctg_edge.domain.findings import Minute, Reading

EPOCH_MINUTES = 20
MOST_MISSING = {"epoch.missing": 0.7, "patterns.missing": 0.8}
"""Of the last 20 and the last 10 minutes. The second keeps an old trace from speaking for a fetus that is lost."""
LONGEST_WINDOW_MINUTES = 20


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


def sustained(scores: NDArray[np.float32]) -> NDArray[np.float32]:
    """For each row of recent scores, with NaN for a minute without one: the level that over half of them reach.

    This is Vargas-Calixto's count of alerts, for every threshold at once: the result reaches a threshold just when
    most of the scored minutes do, such as three of five.
    """
    known = np.count_nonzero(~np.isnan(scores), axis=1)
    return np.asarray(np.sort(scores, axis=1)[np.arange(len(scores)), (known - 1) // 2])


class Risk:
    def __init__(self, model: Model) -> None:
        self.alert = False
        self.alerts = 0
        self._counted_until_s = 0
        self._model = model
        self._threshold = model.parameters["threshold"]
        window = model.parameters["window_minutes"]
        if not (0 <= self._threshold <= 1 and window in range(1, LONGEST_WINDOW_MINUTES + 1)):
            raise ValueError(f"the threshold must be 0 to 1, and window_minutes a whole 1 to {LONGEST_WINDOW_MINUTES}")
        if unknown := sorted(model.parameters.keys() - {"threshold", "window_minutes"}):
            raise ValueError(f"there is no parameter {unknown[0]}")
        self._scores = np.full((1, int(window)), np.nan, np.float32)
        self._minutes_seen = 0

    def recall(self, minute: Minute) -> None:
        """After a restart, carry on from the count in the latest minute on record."""
        self.alerts, self._counted_until_s = minute.alerts, minute.t_s

    def score(self, t_s: int, readings: Mapping[str, Reading]) -> float | None:
        """Call it once a minute. None before the first full epoch, and with too little signal."""
        self.alert = False
        self._minutes_seen += 1
        scores = self._scores
        scores[0, :-1], scores[0, -1] = scores[0, 1:], np.nan
        features = flatten(readings)
        # NumPy reads None as NaN, which the graph replaces by the training median.
        if not scorable(self._minutes_seen, np.array([features.get(name) for name in MOST_MISSING], np.float32)):
            return None
        inputs = np.array([[features.get(name) for name in self._model.features]], np.float32)
        scores[0, -1] = self._model.predict(inputs)[0, 1]
        if not 0 <= scores[0, -1] <= 1:
            raise ValueError(f"the model gave {scores[0, -1]}, not a score from 0 to 1")
        if t_s % (60 * EPOCH_MINUTES) == 0 and t_s > self._counted_until_s:
            self.alerts += bool(scores[0, -1] >= self._threshold)
        risk = float(sustained(scores)[0])
        self.alert = risk >= self._threshold
        return risk
