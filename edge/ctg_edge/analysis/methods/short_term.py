"""Dawes-Redman short-term variation over the trailing hour."""

import math
from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import DECELERATION, HISTORY_S, MEASURED, History, Window
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.pulse_intervals import mean_steps

MINUTE_SAMPLES = 60 * SAMPLE_HZ
EPOCHS_PER_MINUTE = 16
WINDOW_MINUTES = 60
REVISED_MINUTES = HISTORY_S // 60
MIN_MINUTES = 10
MIN_MEASURED = 0.5


class ShortTermVariation:
    """The mean step in pulse interval between epochs of 3.75 s, in minutes with enough signal and no deceleration."""

    name: ClassVar[str] = "stv"

    def __init__(self, history: History) -> None:
        self._history = history
        self._minute = history.t_s // 60
        # The hour is longer than the history, so each minute's result is kept. A minute that was never seen has 0s.
        self._variation_ms = Window(WINDOW_MINUTES, np.float64)
        self._measured = Window(WINDOW_MINUTES, np.float64)
        self._counts = Window(WINDOW_MINUTES, np.bool_)

    def read(self) -> Reading:
        self._revise()
        # Shares are of the time observed, not of the hour, so that they do not tell how long the recording has run.
        observed = min(max((self._history.t_s - self._history.start_s) / 60, 1), WINDOW_MINUTES)
        counted = self._variation_ms.last(WINDOW_MINUTES)[self._counts.last(WINDOW_MINUTES)]
        return {
            "stv_ms": float(counted.mean()) if counted.size >= MIN_MINUTES else None,
            "missing": max(0.0, 1 - float(self._measured.last(WINDOW_MINUTES).sum()) / observed),
            "excluded": max(0.0, 1 - counted.size / math.ceil(observed)),
        }

    def _revise(self) -> None:
        """Work out afresh every minute still in the history, since a deceleration may be recognised late."""
        history = self._history
        passed, self._minute = history.t_s // 60 - self._minute, history.t_s // 60
        for window in (self._variation_ms, self._measured, self._counts):
            window.advance(min(passed, WINDOW_MINUTES))
        samples = REVISED_MINUTES * MINUTE_SAMPLES
        measured = (history.state.last(samples) == MEASURED).view(np.uint8)
        variation_ms, share = self._variation_ms.last(REVISED_MINUTES), self._measured.last(REVISED_MINUTES)
        mean_steps(history.fhr.last(samples), measured, MINUTE_SAMPLES // EPOCHS_PER_MINUTE, variation_ms)
        np.divide(measured.reshape(REVISED_MINUTES, -1).sum(axis=1), MINUTE_SAMPLES, out=share)
        decelerating = (history.label.last(REVISED_MINUTES * 60) == DECELERATION).reshape(REVISED_MINUTES, -1)
        self._counts.last(REVISED_MINUTES)[:] = (
            (variation_ms >= 0) & (share >= MIN_MEASURED) & ~decelerating.any(axis=1)
        )
