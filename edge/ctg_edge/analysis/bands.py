"""LF, MF and HF variability from an autoregressive model of one minute, every second (Warrick and Hamilton 2013)."""

from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import HISTORY_S, MEASURED, History, Window
from ctg_edge.dsp.autoregressive import AutoregressiveModel
from ctg_edge.dsp.highpass import butterworth_highpass, filter_memory, highpass
from ctg_edge.findings import Reading
from ctg_edge.trace import SAMPLE_HZ

BANDS = ("lf", "mf", "hf")
EDGES_HZ = (0.03, 0.15, 0.5, 1.0)
HIGHPASS_ORDER = 4
WINDOW_S = 60
MAX_ORDER = 16
MAX_MISSING = 0.5
SETTLE_S = 20
"""The cleaner revises nothing older than this."""

_WINDOW = WINDOW_S * SAMPLE_HZ
_SETTLE = SETTLE_S * SAMPLE_HZ
_MIN_MEASURED = round(_WINDOW * (1 - MAX_MISSING))


class Bands:
    """Models the minute that ended `SETTLE_S` ago each second, for the series, and the very last minute when read."""

    name: ClassVar[str] = "ar"

    def __init__(self, history: History) -> None:
        self.history = history
        self._sections = butterworth_highpass(HIGHPASS_ORDER, EDGES_HZ[0] / SAMPLE_HZ)
        self._memory = filter_memory(self._sections)
        self._filtered = Window(_WINDOW * 10, np.float64)
        self._weights = Window(_WINDOW * 10, np.float64)
        self.model = AutoregressiveModel(MAX_ORDER, np.array(EDGES_HZ) / SAMPLE_HZ)

    def step(self) -> None:
        fhr, filtered, weights = self.history.fhr, self._filtered, self._weights
        filtered.advance(SAMPLE_HZ)
        weights.advance(SAMPLE_HZ)
        highpass(fhr.data, self.history.state.data, fhr.end - _SETTLE - SAMPLE_HZ, SAMPLE_HZ, MEASURED,
            self._sections, self._memory, filtered.data, weights.data, filtered.end - SAMPLE_HZ)

    def read(self) -> Reading:
        fhr = self.history.fhr
        filtered = np.append(self._filtered.last(_WINDOW - _SETTLE), np.zeros(_SETTLE))
        weights = np.append(self._weights.last(_WINDOW - _SETTLE), np.zeros(_SETTLE))
        highpass(fhr.data, self.history.state.data, fhr.end - _SETTLE, _SETTLE, MEASURED,
            self._sections, self._memory.copy(), filtered, weights, _WINDOW - _SETTLE)
        measured = float(weights.sum())
        reading: Reading = dict.fromkeys((*BANDS, "order"))
        if measured >= _MIN_MEASURED:
            reading["order"] = self.model.fit(filtered, weights)
            reading.update(zip(BANDS, self.model.rms.tolist(), strict=True))
        reading["missing"] = 1 - measured / _WINDOW
        return reading
