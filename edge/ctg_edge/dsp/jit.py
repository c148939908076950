"""How every kernel is compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.uint8]
Records = NDArray[np.void]
"""A kernel's memory from call to call: an array of one structured record."""
Record = np.void

F = TypeVar("F", bound=Callable[..., object])

# Sums may be reordered and fused, so that loops vectorise, while NaN and infinity keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk."""
    return cast(F, numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
