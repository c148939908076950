"""Traces whose truth is known by construction, drawn otherwise than the ones that the network is trained on."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.models.loading import load_model
from ctg_edge.recordings import Recording

DURATION_S = 1200
T_S = np.arange(DURATION_S * 4) / 4


@cache
def shipped():
    return {"false_signal": load_model("false_signal")}


def heart(level_bpm, sd_bpm=3.0, seed=0):
    """A dozen sines of random period and phase about a level."""
    rng = np.random.default_rng(seed)
    waves = np.sin(
        2 * np.pi * (T_S / np.geomspace(4, 150, 12)[:, None] * rng.uniform(0.8, 1.2, (12, 1)) + rng.random((12, 1)))
    )
    return level_bpm + sd_bpm * waves.sum(axis=0) / np.sqrt(6)


def jitter(sd_bpm, seed=0):
    return np.random.default_rng(seed).normal(0, sd_bpm, len(T_S))


def during(start_s, end_s):
    return (start_s <= T_S) & (end_s > T_S)


def lose(rate, share, burst_samples=1, seed=0):
    return rate * np.repeat(np.random.default_rng(seed).random(len(rate) // burst_samples) >= share, burst_samples)


class Run(NamedTuple):
    rates: np.ndarray
    """By fetus, at 4 Hz."""
    false: np.ndarray
    """By channel, at 1 Hz."""
    events: list
    twins_at_s: int | None


def record(**signals):
    return Recording.from_signals("test", signals)


def run(recording, fetuses="auto", models=None):
    channels = Channels(fetuses, shipped() if models is None else models)
    rates, false, events, twins_at_s = [], [], [], None
    for second in recording.seconds():
        events += channels.step(second)
        rates.append(channels.rates)
        false.append(channels.false_signal)
        if channels.twins and twins_at_s is None:
            twins_at_s = channels.t_s
    events += channels.finish()
    return Run(np.concatenate(np.array(rates), axis=1), np.array(false).T, events, twins_at_s)
