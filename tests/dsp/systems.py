"""Real pressure, known systems to drive with it, and a way to play a trace through the cleaner and the bands."""

from functools import cache

import numpy as np
from hypothesis import strategies as st
from scipy import signal

from ctg_edge.analysis.history import History, Uterus
from ctg_edge.analysis.methods.bands import Bands
from ctg_edge.analysis.signal.cleaning import Cleaner
from ctg_edge.recordings import read_recording

PRESSURE_S = 2100


@cache
def real_pressures(data, count):
    """The first 35 minutes of the first CTU-UHB tocos that move throughout and have hardly a gap, bridged.

    Every fourth recording is passed over: the method was designed on those.
    """
    found = []
    for index, path in enumerate(sorted((data / "ctu-uhb").glob("*.hea"))):
        toco = np.array(read_recording(path).toco[: PRESSURE_S * 4], dtype=float)
        if index % 4 and np.mean(toco == 0) < 0.02 and toco.reshape(-1, 1200).std(axis=1).min() > 3:
            seen = np.flatnonzero(toco)
            found.append(np.interp(np.arange(toco.size), seen, toco[seen]))
        if len(found) == count:
            break
    return found


def drawn_pressure(seed):
    """Contractions of uneven spacing, width and height, on a tone of 10."""
    rng, time_s = np.random.default_rng(seed), np.arange(4 * PRESSURE_S) / 4
    peaks_s = np.cumsum(rng.uniform(120, 240, 18)) - 100
    bells = (rng.uniform(40, 70) * np.exp(-(((time_s - peak_s) / rng.uniform(14, 22)) ** 2) / 2) for peak_s in peaks_s)
    return 10 + sum(bells)


def second_order_response(pressure, delay_s, radians_per_s=0.1, damping=0.7):
    """At 4 Hz, the output of w^2 / (s^2 + 2 z w s + w^2) and a pure delay, by SciPy's bilinear transform."""
    system = signal.bilinear([radians_per_s**2], [1, 2 * damping * radians_per_s, radians_per_s**2], 4)
    output = signal.lfilter(*system, pressure - pressure[0]) + pressure[0]
    time_s = np.arange(pressure.size) / 4
    return np.interp(time_s - delay_s, time_s, output)


@st.composite
def awkward(draw, length):
    pattern = draw(st.lists(st.sampled_from([0.0, 1e-9, 1.0, 127.5]) | st.floats(0, 300), min_size=1, max_size=6))
    kind = draw(st.sampled_from(["repeating", "steps", "noise", "ramp"]))
    if kind == "noise":
        return np.random.default_rng(0).choice(pattern, length)
    if kind == "ramp":
        return np.linspace(pattern[0], pattern[-1], length)
    return np.resize(np.repeat(pattern, 1 if kind == "repeating" else draw(st.integers(2, length))), length)


class Player:
    """One fetus's history, cleaner and bands, stepped as the engine steps them."""

    def __init__(self, start_s=0):
        self.history = History(1, Uterus(start_s))
        self.bands = Bands(self.history)
        self._cleaner = Cleaner(self.history)

    def play(self, bpm, toco=None):
        toco = np.zeros(len(bpm)) if toco is None else toco
        for rates, pressure in zip(np.reshape(bpm, (-1, 4)).tolist(), np.reshape(toco, (-1, 4)), strict=True):
            self.history.uterus.advance()
            self.history.advance()
            self.history.uterus.toco.last(4)[:] = pressure
            self._cleaner.step(rates)
            self.bands.step()
        return self
