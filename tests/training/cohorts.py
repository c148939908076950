"""Small made-up cohorts on disk, written by the wfdb package and by NumPy."""

import numpy as np
import wfdb

from tests.traces import contracting, falling, steady


def rate_of(number, duration_s=1380, ill=False):
    """An ill fetus has a long fall near the end."""
    if ill:
        return falling(duration_s, duration_s - 420, duration_s - 60, 70 + number, 20, seed=number)
    return steady(duration_s, 130 + number, seed=number)


def write_wfdb(folder, name, rate, **header):
    wfdb.wrsamp(
        name,
        4,
        ["bpm", "nd"],
        ["FHR", "UC"],
        np.column_stack([rate, contracting(len(rate) // 4)]),
        fmt=["16", "16"],
        adc_gain=[100, 100],
        baseline=[0, 0],
        comments=[f"{key}   {value}" for key, value in header.items()],
        write_dir=str(folder),
    )


def write_csv(path, rate, second_rate=None):
    columns = np.column_stack([np.arange(len(rate)) / 4, rate, 0 * rate if second_rate is None else second_rate])
    path.parent.mkdir(exist_ok=True)
    np.savetxt(path, columns, "%.2f", ",", header="time_s,fhr1,fhr2", comments="")
