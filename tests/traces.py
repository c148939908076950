"""Plain traces, written out by formula, so that the expected result does not rest on the project's own emulator."""

import numpy as np

from ctg_edge.recordings import Recording


def steady(duration_s, bpm=140.0, swing=4.0, seed=0):
    """A rate with ordinary variability: three slow waves and a little noise."""
    rng = np.random.default_rng(seed)
    time_s = np.arange(4 * duration_s) / 4
    waves = sum(np.sin(2 * np.pi * hz * time_s + rng.uniform(0, 6)) for hz in (0.021, 0.047, 0.113))
    return bpm + swing * waves / 2 + rng.normal(0, swing / 8, time_s.size)


def falling(duration_s, start_s, end_s, bpm=70.0, ramp_s=0, seed=0):
    """A normal rate that is at `bpm` from `start_s` to `end_s`, and takes `ramp_s` each way."""
    time_s = np.arange(4 * duration_s) / 4
    edges = [start_s - ramp_s - 0.2, start_s - 0.1, end_s - 0.1, end_s + ramp_s]
    low = np.interp(time_s, edges, [0, 1, 1, 0])
    return (1 - low) * steady(duration_s, seed=seed) + low * steady(duration_s, bpm, 2.0, seed + 1)


def losing(rate, share, run_s, phase_s=0.0):
    """The same rate with `share` of it lost: in runs of `run_s`, or at random if that is 0."""
    if run_s:
        lost = (np.arange(rate.size) / 4 - phase_s) % (run_s / share) < run_s
    else:
        lost = np.random.default_rng(1).random(rate.size) < share
    return np.where(lost, 0.0, rate)


def contracting(duration_s, every_s=200):
    time_s = np.arange(4 * duration_s) / 4
    return 12 + 55 * np.exp(-(((time_s % every_s - every_s / 2) / 20) ** 2) / 2)


def recording(fhr1=None, fhr2=None, mhr=None, toco=None):
    size = next(signal.size for signal in (fhr1, fhr2, mhr, toco) if signal is not None)
    rates = (np.zeros(size) if rate is None else np.round(4 * rate) / 4 for rate in (fhr1, fhr2, mhr))
    return Recording("trace", *rates, np.round(2 * (contracting(size // 4) if toco is None else toco)) / 2)
