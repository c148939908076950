"""One kernel, set against the usual library for the same work."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    name: str
    ours: Callable[[], object]
    library: Callable[[], object]
    library_name: str
    calls_per_hour: float
    """How often the engine does this work for one fetus."""
