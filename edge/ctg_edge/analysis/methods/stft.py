"""The spectrum of quiet stretches and reactivity, after Marfella et al., over the trailing 20 minutes."""

from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import BASELINE, EPOCH_S, MEASURED, MISSING, History
from ctg_edge.domain.findings import Reading
from ctg_edge.domain.thresholds import REACTIVE_ACCELERATIONS
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.floating_line import FloatingLine
from ctg_edge.dsp.grid import to_levels
from ctg_edge.dsp.jit import Flags, Floats
from ctg_edge.dsp.lomb_scargle import band_bins
from ctg_edge.dsp.spectral_frames import SpectralFrames

EPOCH_SAMPLES = EPOCH_S * SAMPLE_HZ
QUIET_S = 3 * 60
FRAME_S = 32
HOP_S = 8
MIN_STRETCH_MEASURED = 0.7
MIN_FRAME_MEASURED = 0.5
BANDS = {
    "low": band_bins(0.0, 0.2, FRAME_S),
    "middle": band_bins(0.2, 0.4, FRAME_S),
    "high": band_bins(0.4, 0.8, FRAME_S),
}

MAX_MISSING_TO_COUNT = 0.3

_BAND_KEYS = ("peak_bpm2_hz", "peak_hz", "mean_bpm2", "sd_bpm2")
KEYS = (
    "missing",
    "quiet_share",
    *(f"{band}_{key}" for band in BANDS for key in _BAND_KEYS),
    "accelerations",
    "reactive",
)


class QuietSpectrum:
    """Variability where neither an acceleration, a deceleration nor a contraction disturbs it for three minutes."""

    name: ClassVar[str] = "stft"

    def __init__(self, history: History) -> None:
        self._history = history
        self._levels = np.zeros(EPOCH_SAMPLES, np.uint16)
        self._quiet = np.zeros(EPOCH_S + 2, np.bool_)
        width = FRAME_S * SAMPLE_HZ
        self._line = FloatingLine(EPOCH_SAMPLES, width // 2)
        self._frames = SpectralFrames(EPOCH_SAMPLES, width, HOP_S * SAMPLE_HZ, BANDS["high"].stop, MIN_FRAME_MEASURED)

    def read(self) -> Reading:
        fhr, state = self._history.fhr.last(EPOCH_SAMPLES), self._history.state.last(EPOCH_SAMPLES)
        measured = (state == MEASURED).view(np.uint8)
        reading: Reading = dict.fromkeys(KEYS)
        reading["missing"] = missing = 1 - int(np.count_nonzero(measured)) / EPOCH_SAMPLES

        stretches = self._quiet_stretches(state, measured)
        reading["quiet_share"] = sum(stretch.stop - stretch.start for stretch in stretches) / EPOCH_SAMPLES
        for stretch in stretches:
            to_levels(fhr[stretch], measured[stretch], self._levels[stretch])
            self._frames.add(self._line.remove(self._levels[stretch]), measured[stretch])
        if stretches and len(power := self._frames.take_power()):
            for band, bins in BANDS.items():
                values = _band_statistics(power, bins)
                reading.update((f"{band}_{key}", value) for key, value in zip(_BAND_KEYS, values, strict=True))

        # Two that were seen settle it. Fewer say nothing if a gap could have hidden the rest.
        accelerations = self._accelerations()
        if accelerations >= REACTIVE_ACCELERATIONS or missing <= MAX_MISSING_TO_COUNT:
            reading["accelerations"] = float(accelerations)
            reading["reactive"] = float(accelerations >= REACTIVE_ACCELERATIONS)
        return reading

    def _quiet_stretches(self, state: Flags, measured: Flags) -> list[slice]:
        """In samples of the epoch. A bridged gap does not end a stretch; a longer one does."""
        history, quiet = self._history, self._quiet[1:-1]
        np.equal(history.label.last(EPOCH_S), BASELINE, out=quiet)
        quiet &= history.uterus.contracting.last(EPOCH_S) == 0
        quiet[np.flatnonzero(state == MISSING) // SAMPLE_HZ] = False
        edges_s = np.flatnonzero(self._quiet[1:] != self._quiet[:-1]).reshape(-1, 2).tolist()
        runs = (slice(start * SAMPLE_HZ, end * SAMPLE_HZ) for start, end in edges_s if end - start >= QUIET_S)
        return [run for run in runs if np.count_nonzero(measured[run]) >= MIN_STRETCH_MEASURED * (run.stop - run.start)]

    def _accelerations(self) -> int:
        """Final ones only, since `reactive` reassures and a provisional one may vanish."""
        from_s = self._history.t_s - EPOCH_S
        return sum(
            event.kind == "acceleration" and event.known_s is not None and event.start_s >= from_s
            for event in self._history.events
        )


def _band_statistics(power: Floats, bins: slice) -> tuple[float | None, ...]:
    """The values of `_BAND_KEYS`: the peak of the mean spectrum, and the band's power from frame to frame."""
    spectrum, by_frame = power[:, bins].mean(axis=0), power[:, bins].sum(axis=1)
    peak = int(spectrum.argmax())
    peak_hz = (bins.start + peak) / FRAME_S if spectrum[peak] > 0 else None
    return float(spectrum[peak]) * FRAME_S, peak_hz, float(spectrum.sum()), float(by_frame.std())
