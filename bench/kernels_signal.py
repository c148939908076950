"""The maternal-interference mixture against scikit-learn's, on a real half hour."""

import numpy as np
from sklearn.mixture import GaussianMixture

from bench.case import Case
from ctg_edge.analysis.signal.interference import NEAR_ZERO_BPM, REFIT_S, UNPAIRED, WINDOW_S, Mixture
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.jit import Floats
from ctg_edge.dsp.mixture import MAX_ITERATIONS, TOLERANCE, VARIANCE_FLOOR
from ctg_edge.recordings import Recording


def cases(recording: Recording) -> list[Case]:
    """The first half hour that two components fit, so that both sides run one EM from the same start."""
    fetal, maternal = recording.fhr1[::SAMPLE_HZ], recording.mhr[::SAMPLE_HZ]
    series = np.where((fetal > 0) & (maternal > 0), np.rint(fetal - maternal), UNPAIRED).astype(np.int64)
    mixture = Mixture()
    windows = (series[end - WINDOW_S : end] for end in range(WINDOW_S, len(series) + 1, REFIT_S))
    window = next((each for each in windows if (fit := mixture.fit(each)) and fit.components == 2), None)
    if window is None:
        return []
    paired = window[window != UNPAIRED].astype(np.float64)
    return [
        Case(
            "Gaussian mixture, 30 min",
            lambda: mixture.fit(window),
            lambda: _library(paired),
            "sklearn.mixture.GaussianMixture",
            3600 / REFIT_S,
        )
    ]


def _library(differences_bpm: Floats) -> object:
    near = np.abs(differences_bpm) < NEAR_ZERO_BPM
    sides = (differences_bpm[near], differences_bpm[~near])
    return GaussianMixture(
        2,
        covariance_type="spherical",
        tol=TOLERANCE,
        reg_covar=VARIANCE_FLOOR,
        max_iter=MAX_ITERATIONS,
        init_params="random_from_data",  # The cheapest; the start given below replaces it.
        weights_init=[len(side) / len(differences_bpm) for side in sides],
        means_init=[[side.mean()] for side in sides],
        precisions_init=[1 / (side.var() + VARIANCE_FLOOR) for side in sides],
    ).fit(differences_bpm[:, None])
