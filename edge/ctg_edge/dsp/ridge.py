"""The ridge of a time-frequency distribution."""

from ctg_edge.dsp.jit import Floats, kernel


@kernel
def follow_ridge(density: Floats, ridge: Floats) -> None:
    """At each instant t, ridge[0, t] = the first row where density[:, t] peaks, and ridge[1, t] = that peak.

    These are the instantaneous frequency and power of Dong et al., equations 5 and 6.
    """
    rows, peaks = ridge[0], ridge[1]
    for t in range(peaks.size):
        rows[t], peaks[t] = 0.0, density[0, t]
    for row in range(1, density.shape[0]):
        for t in range(peaks.size):
            higher = density[row, t] > peaks[t]
            rows[t] = row if higher else rows[t]
            peaks[t] = density[row, t] if higher else peaks[t]
