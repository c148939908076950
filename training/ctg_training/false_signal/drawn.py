"""Drawn traces that join the training set.

The experts' excerpts were picked for their false signal, and come from one make of monitor. These add what they hold
little of: true bradycardias beside a mother of similar rate, hearts that happen to beat at twice hers, doubling and
halving, and other textures. No figure is measured on them.
"""

import numpy as np
from scipy.signal import lfilter

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings import Recording
from ctg_edge.recordings.recording import Signal
from ctg_training.false_signal.excerpts import FALSE, TRUE, UNLABELLED, Excerpt

DURATION_S = 2400
LEAD_S = 200
"""Only the episode and this much on either side are labelled."""
_T_S = np.arange(DURATION_S * SAMPLE_HZ) / SAMPLE_HZ


def draw(rng: np.random.Generator) -> Excerpt:
    """A fetal trace with one episode, which is a change in its own rate or a move onto the mother's."""
    maternal_bpm = rng.uniform(58, 112)
    mother = maternal_bpm + _variation(rng, rng.uniform(0, 4))
    level_bpm = rng.choice([rng.uniform(115, 165), rng.uniform(60, 200), 2 * maternal_bpm], p=[0.6, 0.2, 0.2])
    variation = _variation(rng, rng.choice([rng.uniform(0, 1), rng.uniform(1, 7)], p=[0.25, 0.75]))
    start_s = rng.uniform(60, 1800) if rng.random() < 0.9 else 0.0
    end_s = start_s + rng.uniform(30, 600)
    episode = (start_s <= _T_S) & (end_s > _T_S)
    labels = np.where((start_s - LEAD_S <= _T_S) & (end_s + LEAD_S > _T_S), TRUE, UNLABELLED).astype(np.int8)

    if follows := rng.random() < 0.4:
        times = rng.choice([1.0, 2.0, 0.5])
        copy = times * mother + _variation(rng, rng.uniform(0, 1.5))
        fetus = np.where(episode, copy, level_bpm + variation)
        labels[episode] = FALSE
    else:
        ramp_s = rng.choice([0.1, rng.uniform(2, 60)])
        depth = np.clip(np.minimum(_T_S - start_s, end_s + ramp_s - _T_S) / ramp_s, 0, 1)
        target_bpm = rng.uniform(50, 105) if rng.random() < 0.8 else rng.uniform(160, 210)
        fetus = level_bpm + depth * (target_bpm - level_bpm) + variation
    if rng.random() < 0.4:
        for edge_s in (start_s, end_s):
            fetus[(edge_s <= _T_S) & (edge_s + rng.uniform(1, 8) > _T_S)] = 0
    if rng.random() < 0.4:
        burst = rng.choice([1, SAMPLE_HZ, 5 * SAMPLE_HZ])
        fetus[np.repeat(rng.random(len(_T_S) // burst) < rng.uniform(0, 0.35), burst)] = 0
    contractions = np.maximum(np.sin(2 * np.pi * (_T_S / rng.uniform(120, 300) + rng.random())), 0) ** 2
    signals = {
        "fhr1": fetus,
        "mhr": mother * (follows or rng.random() < 0.6),
        "toco": rng.uniform(0, 20) + rng.choice([0, 50]) * contractions,
    }
    return Excerpt(Recording.from_signals("drawn", signals), labels)


def _variation(rng: np.random.Generator, sd_bpm: float) -> Signal:
    """A random blend of white noise, slow noise and two sines."""
    white, slow = rng.standard_normal((2, len(_T_S)))
    slow = lfilter([1.0], [1.0, -1 + 1 / (SAMPLE_HZ * rng.uniform(1, 20))], slow)
    sines = [np.sin(2 * np.pi * (_T_S / rng.uniform(*period_s) + rng.random())) for period_s in ((5, 25), (15, 120))]
    curve = rng.dirichlet([0.4, 0.8, 0.6, 0.6]) @ np.array([white, slow / slow.std(), *sines])
    return np.asarray(sd_bpm * curve / curve.std())
