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
