"""The time-frequency features of Dong et al., from the pulse intervals of the trailing 256 s."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import MEASURED, History
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.distributions import Distribution, Plane, Spectrogram, compact_support, modified_b
from ctg_edge.dsp.jit import Flags, Floats, Ints
from ctg_edge.dsp.lomb_scargle import LombScargle, band_bins
from ctg_edge.dsp.pulse_intervals import MS_PER_MINUTE
from ctg_edge.dsp.ridge import follow_ridge

RECORD_SAMPLES = 1024
RECORD_S = RECORD_SAMPLES // SAMPLE_HZ
PADDED_S = 640
MAX_MISSING = 0.3
NO_POWER_MS2 = 1e-12

BANDS_HZ = {"vlf": (0.0, 0.02), "lf": (0.02, 0.1), "hf": (0.45, 0.55)}
BAND_BINS = {band: np.r_[band_bins(*edges, PADDED_S)] for band, edges in BANDS_HZ.items()}
PLANE = Plane(RECORD_SAMPLES, SAMPLE_HZ, PADDED_S * SAMPLE_HZ, np.concatenate(list(BAND_BINS.values())))
PSD_BINS = {band: band_bins(*edges, RECORD_S) for band, edges in BANDS_HZ.items()}

DISTRIBUTIONS: dict[str, Callable[[Plane], Distribution]] = {
    "spectrogram": partial(Spectrogram, width=75),
    "modified_b": partial(modified_b, beta=0.03),
    # The paper's D = 15 has no unit: here it is 15 of the record's Doppler bins, and 15 s to either side in lag.
    "cssgd": partial(compact_support, c=2.0, doppler_reach=15 / RECORD_SAMPLES, lag_reach=15 * SAMPLE_HZ),
}

_RIDGE_KEYS = ("if_mean_hz", "if_sd_hz", "power_mean", "power_sd")
KEYS = (
    "missing",
    *(f"{band}_{key}" for band in BANDS_HZ for key in _RIDGE_KEYS),
    *(f"psd_{band}_{key}" for band in BANDS_HZ for key in ("ms2", "share")),
    "psd_lf_hf",
)


class TimeFrequency:
    """The mean and SD of each band's instantaneous frequency and power, and the plain spectrum to compare them with."""

    name: ClassVar[str] = "time_frequency"

    def __init__(self, history: History, distribution: str = "modified_b") -> None:
        self._history = history
        self._distribution = DISTRIBUTIONS[distribution](PLANE)
        self._periodogram = LombScargle(RECORD_SAMPLES, RECORD_SAMPLES // 2)
        self._ridge = np.zeros((2, RECORD_S))

    def read(self) -> Reading:
        measured = (self._history.state.last(RECORD_SAMPLES) == MEASURED).view(np.uint8)
        reading: Reading = dict.fromkeys(KEYS)
        reading["missing"] = missing = 1 - int(np.count_nonzero(measured)) / RECORD_SAMPLES
        instants = np.flatnonzero(measured[:: PLANE.step])
        if missing <= MAX_MISSING and instants.size:
            intervals_ms = detrended_intervals(self._history.fhr.last(RECORD_SAMPLES), measured)
            reading.update(self._ridges(intervals_ms, instants))
            reading.update(self._plain_spectrum(intervals_ms, measured))
        return reading

    def _ridges(self, intervals_ms: Floats, instants: Ints) -> Reading:
        density = self._distribution.of(intervals_ms)
        reading: Reading = {}
        first = 0
        for band, bins in BAND_BINS.items():
            follow_ridge(density[first : first + bins.size], self._ridge)
            first += bins.size
            ridge = self._ridge[:, instants]
            (row, peak), (row_sd, peak_sd) = ridge.mean(axis=1).tolist(), ridge.std(axis=1).tolist()
            # A flat signal has no frequency, only rounding error.
            frequency = ((int(bins[0]) + row) / PADDED_S, row_sd / PADDED_S) if peak > NO_POWER_MS2 else (None, None)
            values = (*frequency, peak / SAMPLE_HZ, peak_sd / SAMPLE_HZ)
            reading.update((f"{band}_{key}", value) for key, value in zip(_RIDGE_KEYS, values, strict=True))
        return reading

    def _plain_spectrum(self, intervals_ms: Floats, measured: Flags) -> Reading:
        power = self._periodogram.power(intervals_ms, measured)
        total = float(power.sum())
        bands = {band: float(power[bins].sum()) for band, bins in PSD_BINS.items()}
        reading: Reading = {"psd_lf_hf": bands["lf"] / bands["hf"] if bands["hf"] > NO_POWER_MS2 else None}
        for band, in_band in bands.items():
            reading[f"psd_{band}_ms2"] = in_band
            reading[f"psd_{band}_share"] = in_band / total if total > NO_POWER_MS2 else None
        return reading


def detrended_intervals(fhr: Floats, measured: Flags) -> Floats:
    """Pulse intervals in ms, less the straight line that fits the measured ones, and joined straight across gaps."""
    at = np.flatnonzero(measured)
    intervals = MS_PER_MINUTE / fhr[at]
    intervals -= intervals.mean()
    centred = at - at.mean()
    intervals -= centred * ((centred @ intervals) / (centred @ centred))
    return np.asarray(np.interp(np.arange(fhr.size), at, intervals))
