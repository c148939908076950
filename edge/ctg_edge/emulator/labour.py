"""Seeded synthetic labours. They are drawn to look right; they are no model of physiology, and train nothing."""

from typing import NamedTuple

import msgspec
import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.emulator.shapes import Curve, arrivals, blend, hump, noise, unit_band
from ctg_edge.emulator.story import STORIES, Episode, Kind, Story
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording

__all__ = ["STORIES", "synthetic_labour", "tell"]

BASELINE_BPM = {1: 136.0, 2: 147.0}
ACTIVE_VARIABILITY_BPM = 13.0
QUIET_VARIABILITY_BPM = 8.5
MATERNAL_BPM = 88.0
MATERNAL_SURGE_BPM, USUAL_EFFORT = 8.0, 50.0
"""Her pulse rises by the first with a contraction as high as the second."""
CONTRACTIONS_IN_10_MIN = 3.6
RESTING_TONE = 12.0
ACCELERATIONS_AN_HOUR = 16
DROPOUTS_AN_HOUR = 14
BASELINE_RETURN_S = 1200
"""A tachycardia settles slowly. A quick return would be, by definition, a deceleration."""
SINUSOID_HZ = 4 / 60
LOWEST_BPM, HIGHEST_BPM = 50, 240


class Contraction(NamedTuple):
    peak_s: float
    half_width_s: float
    height: float


def synthetic_labour(story: str = "demo", seed: int = 0, duration_s: int | None = None) -> Recording:
    """One of `STORIES`. A shorter one is the start of the whole; a longer one goes on as ordinary labour."""
    if story not in STORIES:
        raise InputError(f"{story}: no such story; choose from {', '.join(STORIES)}")
    plot = STORIES[story]
    duration_s = plot.duration_s if duration_s is None else duration_s
    whole = tell(msgspec.structs.replace(plot, duration_s=max(duration_s, plot.duration_s)), seed)
    signals = {channel: signal[: duration_s * SAMPLE_HZ] for channel, signal in whole.signals.items()}
    return Recording.from_signals(f"synthetic-{story}", signals)


def tell(story: Story, seed: int = 0) -> Recording:
    """Draw any story. The same story and seed give the same samples."""
    labour = _Labour(story, seed)
    mother = labour.mother()
    hearts = [labour.heart(1), labour.heart(2) if story.twins else np.zeros_like(mother)]
    fhr1 = labour.transducer(1, hearts[0], hearts[1], mother)
    fhr2 = labour.transducer(2, hearts[1], hearts[0], mother) if story.twins else hearts[1]
    signals = {"fhr1": fhr1, "fhr2": fhr2, "mhr": mother * story.maternal, "toco": labour.toco()}
    return Recording.from_signals("synthetic", signals)


class _Labour:
    def __init__(self, story: Story, seed: int) -> None:
        self._story = story
        self._rng = np.random.default_rng(seed)
        self._t_s = np.arange(story.duration_s * SAMPLE_HZ) / SAMPLE_HZ
        per_s = self._level("contractions", 1, CONTRACTIONS_IN_10_MIN, ramp_s=60) / 600
        self._contractions = [
            Contraction(
                peak_s, min(self._rng.uniform(42, 56), 0.46 / self._at(per_s, peak_s)), self._rng.uniform(42, 70)
            )
            for peak_s in arrivals(self._rng, per_s, spread=0.12)
        ]
        self._effort = np.zeros_like(self._t_s)
        for peak_s, half_s, height in self._contractions:
            where, shape = hump(self._t_s, peak_s - 0.9 * half_s, 0.9 * half_s, 0, 1.15 * half_s)
            self._effort[where] = np.maximum(self._effort[where], height * shape)
        for episode in self._episodes("long_contraction", 1):
            where, shape = hump(self._t_s, episode.start_s, 30, episode.duration_s - 30, 40)
            self._effort[where] += shape * (episode.size - self._effort[where])

    def toco(self) -> Curve:
        tone = RESTING_TONE + 2 * self._noise(0.0005, 0.004) + 0.7 * self._noise(0.01, 0.1)
        breathing = self._noise(0.22, 0.35) * (0.5 + self._effort / 80)
        toco = tone + self._effort * (1 + 0.035 * self._noise(0.02, 0.1)) + breathing
        for start_s in self._now_and_then(12):  # She moves, or coughs.
            where, shape = hump(self._t_s, start_s, 1, 0, self._rng.uniform(1.5, 4))
            toco[where] += self._rng.uniform(4, 14) * shape
        return np.clip(toco, 1, 100)

    def mother(self) -> Curve:
        surge_bpm = self._level("maternal_surge", 1, MATERNAL_SURGE_BPM, ramp_s=120)
        rate = self._level("maternal_rate", 1, MATERNAL_BPM, ramp_s=120) + surge_bpm * self._effort / USUAL_EFFORT
        return np.clip(rate + 2 * self._noise(0.001, 0.01) + 2 * self._noise(0.015, 0.12, 1), 40, HIGHEST_BPM)

    def heart(self, fetus: int) -> Curve:
        awake = self._awake()
        usual_bpm = BASELINE_BPM[fetus] + 3 * (awake - 1)
        baseline = self._level("baseline", fetus, usual_bpm, ramp_s=120, return_s=BASELINE_RETURN_S)
        baseline += 1.2 * self._noise(0.0004, 0.003)
        for episode in self._episodes("baseline_climb", fetus):
            baseline += np.interp(self._t_s, (episode.start_s, episode.end_s), (0, episode.size))
        usual_band = QUIET_VARIABILITY_BPM + (ACTIVE_VARIABILITY_BPM - QUIET_VARIABILITY_BPM) * awake
        band = self._level("variability", fetus, usual_band, ramp_s=60) * np.exp(0.13 * self._noise(0.002, 0.015))
        ripple = unit_band(self._noise(0.018, 0.45, slope=1.9))
        # A wide band is made of quick swings; slow ones that deep would be accelerations and decelerations.
        quick = np.clip((band - 18) / 10, 0, 1)
        ripple += quick * (unit_band(self._noise(0.05, 0.12, slope=1)) - ripple)

        fall, damping = self._decelerations(fetus, baseline)
        sinusoidal = blend(self._t_s, 0.0, ((each, 1) for each in self._episodes("sinusoidal", fetus)), 45)
        phase = 2 * np.pi * np.cumsum(SINUSOID_HZ * (1 + 0.05 * self._noise(0.001, 0.01))) / SAMPLE_HZ
        sinusoid = self._level("sinusoidal", fetus, 0.0, ramp_s=45) / 2 * np.sin(phase)
        rise = self._accelerations(fetus, awake) * np.clip(1 - fall / 10, 0, 1)
        rate = baseline + rise - fall + sinusoid + band * ripple * damping * (1 - 0.88 * sinusoidal)
        return np.clip(rate, LOWEST_BPM, HIGHEST_BPM)

    def transducer(self, fetus: int, heart: Curve, twin: Curve, mother: Curve) -> Curve:
        """What the monitor makes of a heart: mostly that heart, sometimes another, sometimes nothing."""
        rate = heart.copy()
        jitter = 0.5 * self._noise(0.1, 0.6)
        for kind, other in (("same_heart", twin), ("maternal_takeover", mother)):
            for episode in self._story.episodes:
                if episode.kind == kind and episode.fetus == fetus and other.any():
                    where = _span(episode.start_s, episode.end_s)
                    rate[where] = np.minimum(other[where] * (episode.size or 1) + jitter[where], HIGHEST_BPM)
                    # The transducer loses one heart before it finds the other.
                    rate[_span(episode.start_s, episode.start_s + 2)] = 0
                    rate[_span(episode.end_s, episode.end_s + 2)] = 0
        for episode in self._episodes("jitter", fetus):
            stretch = rate[_span(episode.start_s, episode.end_s)]
            jittered = stretch + self._rng.normal(0, episode.size, len(stretch))
            stretch[:] = np.where(stretch > 0, np.clip(jittered, LOWEST_BPM, HIGHEST_BPM), 0)
        for start_s in self._now_and_then(DROPOUTS_AN_HOUR) if self._story.dropouts else ():
            rate[_span(start_s, start_s + min(10, 0.5 + self._rng.exponential(2.5)))] = 0
        for episode in self._episodes("signal_loss", fetus):
            stretch = rate[_span(episode.start_s, episode.end_s)]
            if len(stretch):
                grip = noise(self._rng, len(stretch), 0.01, 0.05)
                stretch[grip <= np.quantile(grip, min(1, episode.size))] = 0
        return rate

    def _awake(self) -> Curve:
        """1 in active sleep and 0 in quiet sleep, which take turns."""
        quiet = []
        start_s = self._rng.uniform(25, 40) * 60
        while start_s < self._story.duration_s:
            quiet.append(Episode("variability", round(start_s), round(self._rng.uniform(14, 24) * 60)))
            start_s = quiet[-1].end_s + self._rng.uniform(30, 50) * 60
        return blend(self._t_s, 1.0, ((each, 0) for each in quiet), 150)

    def _accelerations(self, fetus: int, awake: Curve) -> Curve:
        unwell: tuple[Kind, ...] = ("variability", "sinusoidal", "late_decelerations", "prolonged_deceleration")
        absent = [(each, 0) for kind in (*unwell, "baseline") for each in self._episodes(kind, fetus)]
        per_s = blend(self._t_s, 0.08 + 0.92 * awake, absent, 10) * ACCELERATIONS_AN_HOUR / 3600
        rise, uniform = np.zeros_like(self._t_s), self._rng.uniform
        for start_s in arrivals(self._rng, per_s, spread=0.6):
            where, shape = hump(self._t_s, start_s, uniform(8, 16), uniform(6, 22), uniform(12, 24))
            rise[where] = np.maximum(rise[where], uniform(16, 25) * shape)
        return rise

    def _decelerations(self, fetus: int, baseline: Curve) -> tuple[Curve, Curve]:
        """How far the rate falls, and what share of its variability it keeps."""
        fall, damping, uniform = np.zeros_like(self._t_s), np.ones_like(self._t_s), self._rng.uniform
        for episode, (peak_s, half_s, height) in self._with_contractions("early_decelerations", fetus):
            where, shape = hump(self._t_s, peak_s - half_s, half_s, 0, half_s)
            fall[where] += episode.size * (0.5 + height / 112) * shape
        for episode, (peak_s, _, height) in self._with_contractions("late_decelerations", fetus):
            where, shape = hump(self._t_s, peak_s - uniform(4, 12), uniform(40, 48), uniform(0, 6), uniform(38, 48))
            fall[where] = np.maximum(fall[where], episode.size * (0.5 + height / 112) * shape)
            damping[where] *= 1 - 0.4 * shape
        for episode, (peak_s, _, _) in self._with_contractions("variable_decelerations", fetus):
            start_s, down_s, hold_s, up_s = peak_s - uniform(8, 30), uniform(10, 20), uniform(3, 20), uniform(12, 24)
            where, shape = hump(self._t_s, start_s, down_s, hold_s, up_s)
            fall[where] += episode.size * uniform(0.65, 1.25) * shape
            damping[where] *= 1 + 0.5 * shape
            for shoulder_s in (start_s - 12, start_s + down_s + hold_s + up_s - 6):
                where, shape = hump(self._t_s, shoulder_s, 8, 2, 9)
                fall[where] -= uniform(3, 11) * shape
        for episode, (peak_s, _, _) in self._with_contractions("severe_decelerations", fetus):
            where, shape = hump(self._t_s, peak_s - uniform(25, 35), uniform(10, 16), uniform(40, 55), uniform(14, 24))
            fall[where] = np.maximum(fall[where], episode.size * uniform(0.9, 1.1) * shape)
        for episode in self._episodes("prolonged_deceleration", fetus):
            where, shape = hump(self._t_s, episode.start_s, 20, episode.duration_s - 20, 60)
            floor = episode.size + 2 * noise(self._rng, len(shape), 0.004, 0.02)
            fall[where] += shape * (baseline[where] - floor - fall[where])
            damping[where] *= 1 - 0.6 * shape
        return fall, damping

    def _with_contractions(self, kind: Kind, fetus: int) -> list[tuple[Episode, Contraction]]:
        return [
            (episode, contraction)
            for episode in self._episodes(kind, fetus)
            for contraction in self._contractions
            if episode.start_s <= contraction.peak_s < episode.end_s
        ]

    def _episodes(self, kind: Kind, fetus: int) -> list[Episode]:
        return [each for each in self._story.episodes if each.kind == kind and each.fetus == fetus]

    def _level(self, kind: Kind, fetus: int, usual: Curve | float, ramp_s: float, return_s: float = 0) -> Curve:
        return blend(self._t_s, usual, ((each, each.size) for each in self._episodes(kind, fetus)), ramp_s, return_s)

    def _noise(self, low_hz: float, high_hz: float, slope: float = 0.0) -> Curve:
        return noise(self._rng, len(self._t_s), low_hz, high_hz, slope)

    def _now_and_then(self, per_hour: float) -> list[float]:
        return list(arrivals(self._rng, np.full_like(self._t_s, per_hour / 3600), spread=1))

    @staticmethod
    def _at(curve: Curve, t_s: float) -> float:
        return max(1e-9, float(curve[round(t_s * SAMPLE_HZ)]))


def _span(start_s: float, end_s: float) -> slice:
    return slice(round(start_s * SAMPLE_HZ), round(end_s * SAMPLE_HZ))
