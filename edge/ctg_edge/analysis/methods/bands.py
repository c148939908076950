"""LF, MF and HF variability from an autoregressive model of one minute, every second (Warrick and Hamilton 2013)."""

from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import EPOCH_S, MEASURED, History, Window
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.band_power import BandModel
from ctg_edge.dsp.envelope import EnvelopeFilter
from ctg_edge.dsp.highpass import butterworth_highpass, filter_memory, frequency_response, highpass
from ctg_edge.dsp.jit import Floats

BANDS = ("lf", "mf", "hf")
EDGES_HZ = (0.03, 0.15, 0.5, 1.0)
HIGHPASS_ORDER = 4
RINGING_S = 120
"""The high-pass has forgotten a sample after this long."""
WINDOW_S = 60
MAX_ORDER = 16
MAX_MISSING = 0.5
SETTLE_S = 20
"""The cleaner revises nothing older than this."""
SERIES_S = EPOCH_S + 60

_WINDOW = WINDOW_S * SAMPLE_HZ
_LEAST_MEASURED = round(_WINDOW * (1 - MAX_MISSING))
_SETTLE = SETTLE_S * SAMPLE_HZ
_COLUMNS = len(BANDS) + 1
_SECTIONS = butterworth_highpass(HIGHPASS_ORDER, EDGES_HZ[0] / SAMPLE_HZ)


def lf_envelope_filter(step_s: int) -> EnvelopeFilter:
    """How the high-pass delays and smears the size of an epoch's LF waves, at one value each `step_s`.

    The lag is 20 s at the foot of the band and 1 s at its top. In MF and HF it is too small to matter.
    """
    response = frequency_response(_SECTIONS, np.linspace(0, 0.5, EPOCH_S * SAMPLE_HZ // 2 + 1))
    return EnvelopeFilter(response, round(EDGES_HZ[1] * EPOCH_S), RINGING_S // step_s, step_s * SAMPLE_HZ)


class Bands:
    """Each second, models the minute that ended `SETTLE_S` ago; when read, the very last minute."""

    name: ClassVar[str] = "ar"

    def __init__(self, history: History) -> None:
        self._fhr, self._state = history.fhr, history.state
        self._memory = filter_memory(_SECTIONS)
        self._window = np.zeros((2, _WINDOW))
        # The high-pass is LF's lower edge. What the model shows below it is LF that a short model has smeared.
        self._model = BandModel(_WINDOW, _LEAST_MEASURED, MAX_ORDER, np.array(EDGES_HZ[1:]) / SAMPLE_HZ)
        self._series = Window(SERIES_S * _COLUMNS, np.float64)

    def step(self) -> None:
        series = self._series
        series.advance(_COLUMNS)
        self._filter(_SETTLE + SAMPLE_HZ, SAMPLE_HZ, self._memory, self._window)
        self._model.fit(self._window, series.data, series.end - _COLUMNS)

    def series(self, duration_s: int) -> Floats:
        """A view of the last rows, one a second: LF, MF, HF and the share measured. All 0 where there is no model."""
        return self._series.last(duration_s * _COLUMNS).reshape(duration_s, _COLUMNS)

    def read(self) -> Reading:
        # The newest samples may yet be revised, so they go through a copy of the filter.
        window, row = self._window.copy(), np.zeros(_COLUMNS)
        self._filter(_SETTLE, _SETTLE, self._memory.copy(), window)
        order = self._model.fit(window, row, 0)
        reading: Reading = dict.fromkeys((*BANDS, "order", "spectrum"))
        if order >= 0:
            reading.update(zip(BANDS, row.tolist(), strict=False))
            reading["order"] = float(order)
            reading["spectrum"] = (self._model.spectrum / SAMPLE_HZ).round(4).tolist()
        reading["missing"] = 1 - float(window[1].sum()) / _WINDOW
        return reading

    def _filter(self, age: int, count: int, memory: Floats, window: Floats) -> None:
        end = self._fhr.end
        highpass(self._fhr.data, self._state.data, MEASURED, end - age, count, end, _SECTIONS, memory, window)
