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
        # Variability is read between dips, and without Doppler jitter.
        "patterns.variability_bpm",
        # The events differ: shallow late decelerations are among them, and the detector was trained again.
        "patterns.*_per_h_*",
        "patterns.deceleration*",
        "epoch.*_beats",
        "epoch.dec60",
        "stft.accelerations",
        "stft.reactive",
        # These read the trace between the events.
        "patterns.baseline_bpm",
        "patterns.baseline_rise_bpm",
        "epoch.baseline_*",
        "stft.quiet_share",
        "stft.low_*",
        "stft.middle_*",
        "stft.high_*",
        "stv.stv_ms",
        "stv.excluded",
    ),
}
"""By the version that changed them. A `*` stands for any text."""


def corrected_since(engine_version: int, features: Sequence[str]) -> tuple[str, ...]:
    """Those of `features` that this engine computes otherwise than that one did."""
    patterns = [pattern for version, own in CORRECTED.items() if version > engine_version for pattern in own]
    return tuple(name for name in features if any(fnmatchcase(name, pattern) for pattern in patterns))
