"""A small made-up tracing, and the ways to write it down, for the readers' tests."""

import numpy as np

from ctg_edge.recordings import Recording


def tracing(duration_s=30):
    """Every sample differs from its neighbours, so a shift of one shows. One second has no fetal signal."""
    index = np.arange(duration_s * 4)
    fhr1 = 120 + index % 97 * 0.25
    fhr1[20:24] = 0
    return Recording("tracing", fhr1, 150 - index % 31 * 0.25, 80 + index % 13 * 0.25, 5 + index % 51 * 0.5)


def table(recording, header="time_s,fhr1,fhr2,mhr,toco", time=lambda t_s: f"{t_s:.10g}", every=1):
    rows = list(zip(*recording.signals.values(), strict=True))
    lines = [
        ",".join([*([time(index / 4)] if time else []), *(f"{value:g}" if value else "" for value in rows[index])])
        for index in range(0, len(rows), every)
    ]
    return "\n".join([header, *lines]) + "\n"


def assert_same(found, expected):
    for channel, signal in expected.signals.items():
        np.testing.assert_array_equal(found.signals[channel], signal, err_msg=channel)


def changed(recording, change):
    return Recording("changed", *(change(signal.copy()) for signal in recording.signals.values()))


def labour(duration_s=900, seed=0, variability_bpm=3.0, depth_bpm=0.0, toco=True):
    """Smooth variability about 140 bpm, and a contraction every 150 s, with a late deceleration of that depth."""
    t_s = np.arange(duration_s * 4) / 4
    noise = np.convolve(np.random.default_rng(seed).normal(size=len(t_s) + 59), np.hanning(60), "valid")

    def humps(peak_s):
        return np.cos(np.pi * np.clip(((t_s - peak_s + 75) % 150 - 75) / 80, -0.5, 0.5)) ** 2

    fhr = 140 + variability_bpm * noise / noise.std() - depth_bpm * humps(105)
    return Recording.from_signals("labour", {"fhr1": fhr, "mhr": 84 + noise / 4, "toco": toco * (10 + 50 * humps(75))})


def stamped(recording, times_s, rows=slice(None)):
    """The table with these times on its rows, and only these rows."""
    header, *lines = table(recording, time=lambda t_s: f"{times_s[round(t_s * 4)]:.6f}").splitlines()
    return "\n".join([header, *np.array(lines)[rows]]) + "\n"
