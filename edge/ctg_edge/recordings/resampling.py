"""Brings samples to 4 Hz by holding each until the next, as a monitor does, so that no value is invented."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.limits import check_duration, check_rate

_ROUNDING = 1e-6


def latest_samples(count: int, rate_hz: float) -> NDArray[np.intp]:
    """Of `count` evenly spaced samples, the index of the latest at each quarter second."""
    check_rate(rate_hz)
    check_duration(count / rate_hz)
    quarters = np.arange(int(np.ceil(count * SAMPLE_HZ / rate_hz - _ROUNDING)))
    return np.minimum((quarters * (rate_hz / SAMPLE_HZ) + _ROUNDING).astype(np.intp), count - 1)


def to_4_hz(samples: NDArray[Any], rate_hz: float) -> NDArray[Any]:
    return samples if rate_hz == SAMPLE_HZ else samples[latest_samples(len(samples), rate_hz)]
