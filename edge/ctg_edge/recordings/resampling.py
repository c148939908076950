"""Brings samples to 4 Hz by holding each until the next, as a monitor does, so that no value is invented."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.recordings.limits import check_duration, check_rate
from ctg_edge.trace import SAMPLE_HZ

_ROUNDING = 1e-6


def to_4_hz(samples: NDArray[Any], rate_hz: float) -> NDArray[Any]:
    """Evenly spaced samples, as the latest one at each quarter second."""
    check_rate(rate_hz)
    check_duration(len(samples) / rate_hz)
    if rate_hz == SAMPLE_HZ:
        return samples
    count = int(np.ceil(len(samples) * SAMPLE_HZ / rate_hz - _ROUNDING))
    latest = (np.arange(count) * (rate_hz / SAMPLE_HZ) + _ROUNDING).astype(np.intp)
    return samples[np.minimum(latest, len(samples) - 1)]
