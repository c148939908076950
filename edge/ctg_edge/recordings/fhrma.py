"""The FHRMA toolbox's `.fhr` and `.fhrm` files: a start time, then fixed-size samples at 4 Hz."""

from pathlib import Path

import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.limits import Unreadable, check_duration, check_size
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import RATE_STEP_BPM, TOCO_STEP, Recording

_START_BYTES = 4
_RATES = {".fhr": ("fhr1", "fhr2"), ".fhrm": ("fhr1", "fhr2", "mhr")}
_LARGEST_CODE = 2047
_MOST_IMPOSSIBLE_SHARE = 0.05


def read(path: Path, options: ReadOptions) -> Recording:
    suffix = path.suffix.lower()
    rates = _RATES[suffix]
    sample = np.dtype([*((rate, "<u2") for rate in rates), ("toco", "u1"), ("flags", "u1")])
    count = max(check_size(path) - _START_BYTES, 0) // sample.itemsize
    check_duration(count / SAMPLE_HZ)
    table = np.fromfile(path, sample, count, offset=_START_BYTES)
    # The format has no signature, so only its values can tell that a file is something else.
    if any(np.count_nonzero(table[rate] > _LARGEST_CODE) > _MOST_IMPOSSIBLE_SHARE * count for rate in rates):
        raise Unreadable(f"its values are not heart rates, so it is not a {suffix} file (.fhr and .fhrm differ)")
    signals = {rate: table[rate] * np.float32(RATE_STEP_BPM) for rate in rates}
    return Recording.from_signals(path.name, signals | {"toco": table["toco"] * np.float32(TOCO_STEP)})
