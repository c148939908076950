"""Resting variability: the 5th percentile of each smoothed band over 20 minutes (Warrick and Hamilton 2014)."""

from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import EPOCH_S
from ctg_edge.analysis.methods.bands import BANDS, MAX_MISSING, Bands
from ctg_edge.domain.findings import Reading
from ctg_edge.dsp.smoothing import lowpass_taps, smooth_known

CUTOFF_HZ = 0.04
TAPS = 51
QUANTILE = 0.05

_SPAN_S = EPOCH_S + TAPS - 1
_LOWPASS = lowpass_taps(TAPS, CUTOFF_HZ)


class Quiescent:
    name: ClassVar[str] = "quiescent"

    def __init__(self, bands: Bands) -> None:
        self._bands = bands
        self._work = np.zeros((len(BANDS) + 2, _SPAN_S))
        self._smoothed = np.zeros((len(BANDS), EPOCH_S))

    def read(self) -> Reading:
        series = self._bands.series(_SPAN_S)
        missing = 1 - float(series[TAPS // 2 :, -1][:EPOCH_S].sum()) / EPOCH_S
        reading: Reading = dict.fromkeys(BANDS)
        if missing <= MAX_MISSING and (count := smooth_known(series, _LOWPASS, self._work, self._smoothed)):
            rank = int(QUANTILE * (count - 1))
            known = self._smoothed[:, :count]
            known.partition(rank)
            # The filter's side lobes can undershoot after a burst.
            reading.update(zip(BANDS, np.maximum(known[:, rank], 0.0).tolist(), strict=True))
        reading["missing"] = missing
        return reading
