"""Counts what each kernel allocates over whole labours, and prints it as JSON.

Numba counts one allocation for each array that Python passes in, for the wrapper it puts round it. The rest is the
kernel's own.
"""

import json
import sys
from collections import Counter

from ctg_edge.startup import kernel_cache

kernel_cache.ensure()

import numba  # noqa: E402
import numpy as np  # noqa: E402
from numba.core.dispatcher import Dispatcher  # noqa: E402
from numba.core.runtime import rtsys  # noqa: E402

from ctg_edge.domain.settings import AnalysisSettings  # noqa: E402
from ctg_edge.emulator.labour import synthetic_labour  # noqa: E402
from ctg_edge.models.suitable import load_suitable_models  # noqa: E402
from ctg_edge.offline import analyze  # noqa: E402
from ctg_edge.startup.warm_up import warm_up  # noqa: E402

allocated = Counter()


def arrays(values):
    return sum(arrays(value) if isinstance(value, tuple) else isinstance(value, np.ndarray) for value in values)


def counted(kernel):
    def call(*arguments):
        before = rtsys.get_allocation_stats().alloc
        result = kernel(*arguments)
        allocated[kernel.__name__] += rtsys.get_allocation_stats().alloc - before - arrays(arguments)
        return result

    return call


@numba.njit
def wasteful(values):
    return np.cumsum(values)


models = load_suitable_models(AnalysisSettings())[0]
warm_up(AnalysisSettings(), models)
wasteful(np.ones(3))
places = [
    (module, name, value)
    for module in list(sys.modules.values())
    if module.__name__.startswith("ctg_edge")
    for name, value in vars(module).items()
    if isinstance(value, Dispatcher)
]
warm = {kernel: len(kernel.signatures) for _, _, kernel in places}
for module, name, kernel in places:
    setattr(module, name, counted(kernel))

counted(wasteful)(np.ones(3))
for story in ("demo", "twins", "maternal_takeover", "sinusoidal"):
    analyze(synthetic_labour(story, duration_s=3000), models=models)
late = [kernel.__name__ for kernel, count in warm.items() if len(kernel.signatures) != count]
print(json.dumps({"allocated": allocated, "compiled_late": late}))
