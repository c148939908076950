"""The forest's score for the trailing epoch, and the live rule that turns scores into an alert."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from ctg_edge.analysis.contracts import Model
from ctg_edge.findings import Reading


def flatten(readings: Mapping[str, Reading]) -> dict[str, float | None]:
    """Every number of a minute's analyses, as `analysis.key`: the features that a model may ask for."""
    return {
        f"{name}.{key}": value
        for name, reading in readings.items()
        for key, value in reading.items()
        if not isinstance(value, list)
    }


class Risk:
    def __init__(self, model: Model) -> None:
        self.alert = False
        self._model = model
        self._inputs = np.zeros((1, len(model.features)), np.float32)
        self._scores: deque[float] = deque(maxlen=int(model.parameters["sustain_minutes"]))

    def score(self, readings: Mapping[str, Reading]) -> float | None:
        """Call it once a minute. None when the epoch has too little signal."""
        features = flatten(readings)
        score = None
        if features.get("epoch.mean_bpm") is not None:
            self._inputs[0] = [np.nan if features[name] is None else features[name] for name in self._model.features]
            score = float(self._model.predict(self._inputs)[0, 1])
        self._scores.append(score or 0.0)
        sustained = len(self._scores) == self._scores.maxlen
        self.alert = sustained and min(self._scores) >= self._model.parameters["threshold"]
        return score
