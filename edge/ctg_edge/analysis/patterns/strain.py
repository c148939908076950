"""How hard the decelerations of the last 20 minutes press on this fetus, whatever their shape and the toco."""

import numpy as np

from ctg_edge.dsp.jit import Floats

HARMLESS_DEPTH_BPM = 20
"""Only the depth beyond this counts, so that a wide band and brief reflex dips add almost nothing."""
MODEST_VARIABILITY_BPM = 15
HIGH_NORMAL_BASELINE_BPM = 150
"""A fetus that copes keeps its variability above the first and its baseline under the second.

Each that it fails to do doubles the strain.
"""


def strain_bpm(rate: Floats, baseline: Floats, baseline_bpm: float | None, variability_bpm: float | None) -> float:
    """The mean depth beyond HARMLESS_DEPTH_BPM, weighted by the fetus's reserve.

    `rate` and `baseline` are at 1 Hz, and 0 where missing. The mean is over the seconds with signal, but never over
    fewer than half of all.
    """
    seen = (rate > 0) & (baseline > 0)
    excess_bpm = np.maximum(baseline - rate - HARMLESS_DEPTH_BPM, 0)[seen]
    strain = float(excess_bpm.sum()) / max(len(excess_bpm), len(rate) // 2)
    if variability_bpm is not None and variability_bpm < MODEST_VARIABILITY_BPM:
        strain *= 2
    if baseline_bpm is not None and baseline_bpm > HIGH_NORMAL_BASELINE_BPM:
        strain *= 2
    return strain
