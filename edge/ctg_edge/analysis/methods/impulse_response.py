"""The impulse response from uterine pressure to each band of variability (Warrick and Hamilton 2013)."""

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis.history import EPOCH_S, History
from ctg_edge.analysis.methods.bands import BANDS, FILTER_DELAYS_S, MAX_MISSING, SETTLE_S, WINDOW_S, Bands
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.identification import Identifier
from ctg_edge.dsp.jit import Floats

EVERY_S = 5 * 60
STEP_S = 2
BLOCK_ROWS = 64
DELAYS_S = (-30, 80)
LEAD_S = 5 * 60
"""Pressure from before the epoch, so that the model is not at rest when the epoch begins."""
FLAT_S = 30
"""Toco that is 0 for this long is missing. Shorter runs are bridged."""
WAKE_S = 90
"""How long after missing toco the bands are left out too, since they may answer a contraction that went unseen."""
LEAST_MEASURED = 0.7
"""A minute with less than this share measured is too lopsided to be timed by its centre."""
LEAST_PRESSURE_SD = 1.0
"""Steadier toco than this holds no contraction to respond to."""

_OUTPUTS, _LEAD = EPOCH_S // STEP_S, LEAD_S // STEP_S
_CURVES = dict.fromkeys(f"{band}_response" for band in BANDS)
_SCALARS = tuple(f"{band}_{key}" for band in BANDS for key in ("delay_s", "gain", "vaf"))


def band_identifier() -> Identifier:
    return Identifier(_OUTPUTS, _LEAD, (DELAYS_S[0] // STEP_S, DELAYS_S[1] // STEP_S), BLOCK_ROWS)


class ImpulseResponse:
    """Identifies the last 20 minutes every `EVERY_S`. In between it repeats the figures, with their age."""

    name: ClassVar[str] = "impulse_response"

    def __init__(self, history: History, bands: Bands) -> None:
        self._history, self._bands = history, bands
        self._identifier = band_identifier()
        self._blank: Reading = {**dict.fromkeys((*_SCALARS, "block_rows")), **_CURVES, "missing": 1.0}
        self._latest = self._blank

    def read(self) -> Reading:
        age_s = self._history.t_s % EVERY_S
        if age_s:
            return {**self._latest, **_CURVES, "age_s": float(age_s)}
        self._latest = self._blank  # Should the identification fail, the old figures must not pass for new.
        self._latest = self._identify()
        return {**self._latest, "age_s": 0.0}

    def signals(self) -> tuple[Floats, Floats, Floats]:
        """At 0.5 Hz: the pressure, a row for each band, and the share of each band sample's minute that can be used.

        The bands stop short of the present, to leave the later pressure that a negative delay needs.
        """
        length = self._identifier.input_length
        pressure, unknown = self._pressure(length)
        later_s = (length - _LEAD - _OUTPUTS) * STEP_S
        series = self._bands.series(EPOCH_S + later_s)[STEP_S - 1 : EPOCH_S : STEP_S].T.copy()
        measured = series[-1]
        return pressure, series[:-1], measured * (measured >= LEAST_MEASURED) * ~unknown[_LEAD : _LEAD + _OUTPUTS]

    def _identify(self) -> Reading:
        pressure, bands, usable = self.signals()
        missing = 1 - float(usable.sum()) / _OUTPUTS
        reading: Reading = {**self._blank, "missing": missing}
        if missing > MAX_MISSING or pressure[_LEAD:].std() < LEAST_PRESSURE_SD:
            return reading
        known = np.sign(usable)
        for band, values, filter_delay_s in zip(BANDS, bands, FILTER_DELAYS_S, strict=True):
            if system := self._identifier.identify(pressure, values, known):
                # A search that ends at its limit has found no delay.
                if DELAYS_S[0] < system.delay * STEP_S < DELAYS_S[1]:
                    reading[f"{band}_delay_s"] = system.delay * STEP_S - filter_delay_s
                reading[f"{band}_gain"] = system.gain
                reading[f"{band}_vaf"] = system.vaf
                reading[f"{band}_response"] = system.response.round(6).tolist()
                reading["block_rows"] = float(system.block_rows)
        return reading

    def _pressure(self, length: int) -> tuple[Floats, NDArray[np.bool_]]:
        """The mean toco over the very minutes that the bands were taken from, and where it is not to be trusted.

        Treating both sides alike cancels the window's delay, and its smearing of the response's onset too.
        """
        window = WINDOW_S // STEP_S
        count, block = length + window - 1, STEP_S * SAMPLE_HZ
        toco = self._history.uterus.toco.last(count * block + SETTLE_S * SAMPLE_HZ)[: count * block]
        blocks = toco.reshape(count, block)
        present = np.sign(blocks) @ np.ones(block)
        seen = np.flatnonzero(present)
        if not len(seen):
            return np.zeros(length), np.ones(length, np.bool_)
        bridged = np.interp(np.arange(count), seen, (blocks @ np.ones(block))[seen] / present[seen])
        flat = _trailing_sums(present, FLAT_S // STEP_S) == 0
        unknown = _trailing_sums(flat, (WAKE_S + WINDOW_S // 2) // STEP_S) > 0
        return _trailing_sums(bridged, window)[window - 1 :] / window, unknown[window - 1 :]


def _trailing_sums(values: Floats | NDArray[np.bool_], count: int) -> Floats:
    sums = np.cumsum(values, dtype=np.float64)
    sums[count:] = sums[count:] - sums[:-count]
    return sums
