"""The features of Vargas-Calixto et al. over the trailing 20 minutes: the whole epoch, and its baseline stretches."""

from typing import ClassVar

import numpy as np

from ctg_edge.analysis.history import ACCELERATION, BASELINE, DECELERATION, EPOCH_S, MEASURED, History
from ctg_edge.domain.findings import Event, EventKind, Reading
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.areas import areas_by_label
from ctg_edge.dsp.entropy import ApproximateEntropy
from ctg_edge.dsp.floating_line import FloatingLine
from ctg_edge.dsp.grid import STEPS_PER_UNIT, to_levels
from ctg_edge.dsp.jit import Flags, Floats
from ctg_edge.dsp.lomb_scargle import LombScargle, band_bins
from ctg_edge.dsp.prsa import capacities

EPOCH_SAMPLES = EPOCH_S * SAMPLE_HZ
MIN_EPOCH_SAMPLES = 6 * 60 * SAMPLE_HZ
MIN_BASELINE_SAMPLES = 2 * 60 * SAMPLE_HZ

LF, MF, HF = band_bins(0.03, 0.15, EPOCH_S), band_bins(0.15, 0.5, EPOCH_S), band_bins(0.5, 1.0, EPOCH_S)
LINE_REACH_S = 16
NO_POWER_BPM2 = 1e-12
ENTROPY_RADIUS_SD = 0.2
PRSA_SCALE_SAMPLES = 5
PRECEDING_S = 60 * 60
RATE_PER_S = 10 * 60

VARIABILITY_KEYS = (
    "mean_bpm", "sd_bpm", "lf_bpm2", "mf_bpm2", "hf_bpm2", "lf_ratio", "apen", "ac_bpm", "dc_bpm", "dr_bpm",
)  # fmt: skip
BASELINE_KEYS = tuple(f"baseline_{key}" for key in VARIABILITY_KEYS)
KEYS = (
    "missing", *VARIABILITY_KEYS, "baseline_missing", *BASELINE_KEYS, "missing_beats", "extra_beats", "dec60", "con60",
)  # fmt: skip


class Epoch:
    """Variability, beats lost and gained, and how often the fetus decelerated and the uterus contracted before."""

    name: ClassVar[str] = "epoch"

    def __init__(self, history: History) -> None:
        self._history = history
        self._usable = np.zeros(EPOCH_SAMPLES, np.uint8)
        self._levels = np.zeros(EPOCH_SAMPLES, np.uint16)
        self._line = FloatingLine(EPOCH_SAMPLES, LINE_REACH_S * SAMPLE_HZ)
        self._areas = np.zeros(DECELERATION + 1)
        self._periodogram = LombScargle(EPOCH_SAMPLES, HF.stop)
        self._entropy = ApproximateEntropy(EPOCH_SAMPLES)

    def read(self) -> Reading:
        history, usable = self._history, self._usable
        fhr, label = history.fhr.last(EPOCH_SAMPLES), history.label.last(EPOCH_S)
        reading: Reading = dict.fromkeys(KEYS)

        np.equal(history.state.last(EPOCH_SAMPLES), MEASURED, out=usable.view(np.bool_))
        measured = int(np.count_nonzero(usable))
        reading["missing"] = 1 - measured / EPOCH_SAMPLES
        enough = measured >= MIN_EPOCH_SAMPLES
        if enough:
            reading.update(zip(VARIABILITY_KEYS, self._variability(fhr, usable), strict=True))
            reading["missing_beats"], reading["extra_beats"] = self._beats(fhr, label)
            reading["dec60"] = self._preceding_rate(history.events, "deceleration")
            if history.uterus.contractions or history.uterus.toco.last(EPOCH_SAMPLES).any():
                reading["con60"] = self._preceding_rate(history.uterus.contractions, "contraction")

        # The four flags of a second, seen as one word, are kept or cleared together.
        by_second = usable.view(np.uint32)
        by_second *= label == BASELINE
        on_baseline = int(np.count_nonzero(usable))
        reading["baseline_missing"] = 1 - on_baseline / EPOCH_SAMPLES
        if enough and on_baseline >= MIN_BASELINE_SAMPLES:
            reading.update(zip(BASELINE_KEYS, self._variability(fhr, usable), strict=True))
        return reading

    def _variability(self, fhr: Floats, usable: Flags) -> tuple[float | None, ...]:
        """The values of `VARIABILITY_KEYS`."""
        mean, sd = to_levels(fhr, usable, self._levels)
        # Around the mean alone, each gap in a deceleration would be a large step, and leak into every band.
        power = self._periodogram.power(self._line.remove(self._levels), usable)
        lf, mf, hf = (float(power[band].sum()) for band in (LF, MF, HF))
        ratio = lf / (mf + hf) if mf + hf > NO_POWER_BPM2 else None
        entropy = self._entropy.of(self._levels, int(ENTROPY_RADIUS_SD * sd * STEPS_PER_UNIT))
        places, rise, fall = capacities(self._levels, PRSA_SCALE_SAMPLES)
        # The signs are those of the pulse interval, on which the capacities were defined: DC > 0 > AC.
        prsa = (0.0 - rise, 0.0 - fall, 0.0 - rise - fall) if places else (None, None, None)
        return mean, sd, lf, mf, hf, ratio, entropy, *prsa

    def _beats(self, fhr: Floats, label: Flags) -> tuple[float | None, float | None]:
        """Beats lost in decelerations and gained in accelerations, scaled to an epoch without gaps."""
        seen = areas_by_label(fhr, self._history.baseline.last(EPOCH_S), label, self._areas)
        if seen < MIN_EPOCH_SAMPLES:
            return None, None
        beats = self._areas * (EPOCH_S / 60 / seen)
        return max(0.0, -float(beats[DECELERATION])), max(0.0, float(beats[ACCELERATION]))

    def _preceding_rate(self, events: list[Event], kind: EventKind) -> float:
        """Events per 10 minutes in the hour before the epoch, rounded to a whole number.

        Early in a recording that hour slides forward into the epoch, and then shrinks to what there is. A count that
        grew from 0, or a value that stayed null, would tell a model how long the recording has run.
        """
        history = self._history
        from_s = max(history.start_s, history.t_s - EPOCH_S - PRECEDING_S)
        to_s = min(history.t_s, from_s + PRECEDING_S)
        count = sum(event.kind == kind and from_s <= event.start_s < to_s for event in events)
        return float(int(count * RATE_PER_S / (to_s - from_s) + 0.5))
