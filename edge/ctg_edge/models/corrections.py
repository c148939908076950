"""Which features each version of the engine corrected.

A feature keeps its name and unit for good, so a risk model from an earlier engine still scores. But it learnt the
earlier values, so the doctor names those of its features that have changed.
"""

from collections.abc import Sequence
from fnmatch import fnmatchcase

FIRST_ENGINE_VERSION = 1

CORRECTED: dict[int, tuple[str, ...]] = {
    2: (
        # The bands are fitted as the RMS that they are.
        "impulse_response.*_delay_s",
        "impulse_response.*_gain",
        "impulse_response.*_vaf",
    ),
}
"""By the version that changed them. A `*` stands for any text."""


def corrected_since(engine_version: int, features: Sequence[str]) -> tuple[str, ...]:
    """Those of `features` that this engine computes otherwise than that one did."""
    patterns = [pattern for version, own in CORRECTED.items() if version > engine_version for pattern in own]
    return tuple(name for name in features if any(fnmatchcase(name, pattern) for pattern in patterns))
