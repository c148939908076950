"""Stretches of real and made-up heart rate for the tests of the epoch's methods."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from ctg_edge.analysis.history import BASELINE, HISTORY_S, MEASURED, History, Uterus
from ctg_edge.dsp.grid import to_levels
from ctg_edge.recordings import read_recording

RECORDS = ("1001", "1004", "1104", "2013")


@cache
def real_rate(data, record):
    """A CTU-UHB recording's fetal rate as it was received, with its gaps and spikes."""
    return np.array(read_recording(data / "ctu-uhb" / record).fhr1, dtype=float)


def real_epoch(data, record):
    """Minutes 40 to 60."""
    return real_rate(data, record)[9600:14400]


def on_grid(bpm):
    return np.round(np.asarray(bpm, dtype=float) * 4) / 4


def sine(hz, amplitude, seconds=1200):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(seconds * 4) / 4)


def with_gaps(bpm, share=0.2, seed=0):
    """A copy with that share lost, in gaps of 1 to 12 s."""
    rng, bpm = np.random.default_rng(seed), bpm.copy()
    while np.mean(bpm == 0) < share:
        start = rng.integers(bpm.size)
        bpm[start : start + rng.integers(4, 49)] = 0
    return bpm


def flags(bpm):
    return (bpm > 0).astype(np.uint8)


def levels_of(bpm):
    levels = np.zeros(bpm.size, np.uint16)
    to_levels(bpm, flags(bpm), levels)
    return levels


def feed(history, bpm):
    """Append the rates as measured, with a baseline of 140 bpm that every second is labelled as."""
    for second in np.reshape(bpm, (-1, 4)):
        history.uterus.advance()
        history.advance()
        history.fhr.last(4)[:] = second
        history.state.last(4)[:] = MEASURED * (second > 0)
        history.baseline.last(1)[0], history.label.last(1)[0] = 140, BASELINE


def history_of(bpm, t_s=None):
    """What `feed` would leave in a new history, made at once. `t_s` makes it older than the rates."""
    history = History(1, Uterus())
    history.t_s = history.uterus.t_s = t_s or bpm.size // 4
    bpm = bpm[-HISTORY_S * 4 :]
    if bpm.size:
        history.fhr.last(bpm.size)[:] = bpm
        history.state.last(bpm.size)[:] = MEASURED * (bpm > 0)
        history.baseline.last(bpm.size // 4)[:] = 140
        history.label.last(bpm.size // 4)[:] = BASELINE
    return history


@st.composite
def awkward_rates(draw, longest=4800):
    """Whole seconds of runs that are flat, missing, extreme, alternating or noise; perhaps none at all."""
    rate = st.sampled_from([0.0, 0.25, 140.0, 300.0]) | st.integers(0, 1200).map(lambda level: level / 4)
    runs = [np.zeros(0)]
    for _ in range(draw(st.integers(0, 5))):
        count = draw(st.sampled_from([1, 3, 64, longest // 4, longest]) | st.integers(1, longest))
        pattern = draw(st.lists(rate, min_size=1, max_size=4))
        shuffle = np.random.default_rng(count).choice if draw(st.booleans()) else np.resize
        runs.append(shuffle(pattern, count))
    bpm = np.concatenate(runs)[:longest]
    return bpm[: bpm.size // 4 * 4]
