"""The impulse response from uterine pressure to each band of variability (Warrick and Hamilton 2013)."""

from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctg_edge.analysis.history import EPOCH_S, MEASURED, History
from ctg_edge.analysis.methods.bands import BANDS, MAX_MISSING, SETTLE_S, WINDOW_S, Bands, lf_envelope_filter
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.jit import Floats
from ctg_edge.dsp.rms_fit import RmsIdentifier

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

_OUTPUTS, _WINDOW, _LEAD = EPOCH_S // STEP_S, WINDOW_S // STEP_S, LEAD_S // STEP_S
_BLOCK = STEP_S * SAMPLE_HZ
_CURVES = dict.fromkeys(f"{band}_response" for band in BANDS)
_SCALARS = tuple(f"{band}_{key}" for band in BANDS for key in ("delay_s", "gain", "vaf"))


class Signals(NamedTuple):
    """One epoch at 0.5 Hz. The bands stop before the pressure does, since a negative delay needs later pressure."""

    pressure: Floats
    measured: Floats
    """The share of the rate that was measured, over all the minutes that the bands were taken from."""
    bands: Floats
    """A row for each."""
    usable: Floats
    """The share of each band sample's minute that can be used."""


def band_identifier() -> RmsIdentifier:
    return RmsIdentifier(_OUTPUTS, _WINDOW, _LEAD, (DELAYS_S[0] // STEP_S, DELAYS_S[1] // STEP_S), BLOCK_ROWS)


class ImpulseResponse:
    """Identifies the last 20 minutes every `EVERY_S`. In between it repeats the figures, with their age."""

    name: ClassVar[str] = "impulse_response"

    def __init__(self, history: History, bands: Bands) -> None:
        self._history, self._bands = history, bands
        self._identifier = band_identifier()
        self._lf_envelope = lf_envelope_filter(STEP_S)
        self._blank: Reading = {**dict.fromkeys((*_SCALARS, "block_rows")), **_CURVES, "missing": 1.0}
        self._latest = self._blank

    def read(self) -> Reading:
        age_s = self._history.t_s % EVERY_S
        if age_s:
            return {**self._latest, **_CURVES, "age_s": float(age_s)}
        self._latest = self._blank  # Should the identification fail, the old figures must not pass for new.
        self._latest = self._identify()
        return {**self._latest, "age_s": 0.0}

    def signals(self) -> Signals:
        length, span = self._identifier.input_length, self._identifier.span
        later_s = (length - _LEAD - span) * STEP_S
        pressure, unknown = self._pressure(length)
        state = self._history.state.last(span * _BLOCK + (later_s + SETTLE_S) * SAMPLE_HZ)[: span * _BLOCK]
        measured = (state == MEASURED).reshape(span, _BLOCK).mean(axis=1)
        series = self._bands.series(EPOCH_S + later_s)[STEP_S - 1 : EPOCH_S : STEP_S].T.copy()
        share, trusted = series[-1], ~unknown[_LEAD + _WINDOW - 1 : _LEAD + span]
        return Signals(pressure, measured, series[:-1], share * (share >= LEAST_MEASURED) * trusted)

    def _identify(self) -> Reading:
        pressure, measured, bands, usable = self.signals()
        missing = 1 - float(usable.sum()) / _OUTPUTS
        reading: Reading = {**self._blank, "missing": missing}
        if missing > MAX_MISSING or _minute_means(pressure[_LEAD:]).std() < LEAST_PRESSURE_SD:
            return reading
        known = np.sign(usable)
        # The high-pass makes LF lag. Putting the same lag on the pressure keeps it out of the delay.
        lagged = self._lf_envelope.apply(self._history.fhr.last(EPOCH_S * SAMPLE_HZ), pressure)
        for band, inputs, values in zip(BANDS, (lagged, pressure, pressure), bands, strict=True):
            if system := self._identifier.identify(inputs, measured, values, known):
                # A search that ends at its limit has found no delay.
                if DELAYS_S[0] < system.delay * STEP_S < DELAYS_S[1]:
                    reading[f"{band}_delay_s"] = system.delay * STEP_S
                reading[f"{band}_gain"] = system.gain
                reading[f"{band}_vaf"] = system.vaf
                reading[f"{band}_response"] = system.response.round(6).tolist()
                reading["block_rows"] = float(system.block_rows)
        return reading

    def _pressure(self, length: int) -> tuple[Floats, NDArray[np.bool_]]:
        """The toco up to where the bands end, and whether a minute that ends at each sample is not to be trusted."""
        toco = self._history.uterus.toco.last(length * _BLOCK + SETTLE_S * SAMPLE_HZ)[: length * _BLOCK]
        blocks = toco.reshape(length, _BLOCK)
        present = np.sign(blocks) @ np.ones(_BLOCK)
        seen = np.flatnonzero(present)
        if not len(seen):
            return np.zeros(length), np.ones(length, np.bool_)
        bridged = np.interp(np.arange(length), seen, (blocks @ np.ones(_BLOCK))[seen] / present[seen])
        flat = _trailing_sums(present, FLAT_S // STEP_S) == 0
        return bridged, _trailing_sums(flat, (WAKE_S + WINDOW_S // 2) // STEP_S) > 0


def _minute_means(values: Floats) -> Floats:
    return _trailing_sums(values, _WINDOW)[_WINDOW - 1 :] / _WINDOW


def _trailing_sums(values: Floats | NDArray[np.bool_], count: int) -> Floats:
    sums = np.cumsum(values, dtype=np.float64)
    sums[count:] = sums[count:] - sums[:-count]
    return sums
