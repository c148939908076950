"""The mixture against scikit-learn's, and the paper's conditions for giving up."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.mixture import GaussianMixture

from ctg_edge.analysis.signal.interference import UNPAIRED, WINDOW_S, Interference, Mixture
from ctg_edge.dsp.mixture import TOLERANCE, VARIANCE_FLOOR
from ctg_edge.recordings import read_recording


def differences(*groups):
    """Whole bpm from (count, mean, SD) groups."""
    rng = np.random.default_rng(0)
    return np.rint(np.concatenate([rng.normal(mean, sd, count) for count, mean, sd in groups])).astype(np.int64)


def library_fit(values, weights, means, variances):
    model = GaussianMixture(
        len(weights),
        covariance_type="spherical",
        tol=TOLERANCE,
        reg_covar=VARIANCE_FLOOR,
        max_iter=200,
        init_params="random_from_data",
        weights_init=weights,
        means_init=np.reshape(means, (-1, 1)),
        precisions_init=1 / np.array(variances),
    ).fit(values[:, None].astype(float))
    return model.weights_, model.means_[:, 0], model.covariances_


def paper_fit(values):
    """Section 3.1 of the paper with scikit-learn's EM: the parameters, or None where it gives up."""
    sides = [values[abs(values) < 10], values[abs(values) >= 10]]
    if len(values) < 120 or not all(map(len, sides)):
        return None
    start = zip(*((len(s) / len(values), s.mean(), s.var() + VARIANCE_FLOOR) for s in sides), strict=True)
    weights, means, variances = library_fit(values, *start)
    if abs(means).min() >= 10:
        weights, means, variances = library_fit(values, [*0.9 * weights, 0.1], [*means, 0], [*variances, 16])
    near = abs(means).argmin()
    other = abs(means - means[near]).argsort()[1]
    if abs(means[near]) >= 10 or abs(means[other] - means[near]) < 20:
        return None
    return len(means), *((weights[k], means[k], math.sqrt(variances[k])) for k in (near, other))


def test_real_half_hours_agree_with_scikit_learn(data):
    outcomes = set()
    for name in ("example01", "example05", "example07", "example09"):
        recording = read_recording(data / f"labours/{name}.fhrm")
        fetal, maternal = recording.fhr1[::4], recording.mhr[::4]
        series = np.where((fetal > 0) & (maternal > 0), np.rint(fetal - maternal), UNPAIRED).astype(np.int64)
        for start in range(0, len(series) - WINDOW_S, WINDOW_S):
            window = series[start : start + WINDOW_S]
            ours, expected = Mixture().fit(window), paper_fit(window[window != UNPAIRED])
            outcomes.add(ours and ours.components)
            assert (ours is None) == (expected is None)
            if ours:
                components, near, other = expected
                assert ours[:5] == pytest.approx((components, *near, other[1]), abs=1e-6)
                posteriors = [weight * norm.pdf(ours.threshold_bpm, mean, sd) for weight, mean, sd in (near, other)]
                if ours.threshold_bpm == pytest.approx(ours.mean_bpm, abs=1e-6):
                    assert posteriors[0] < posteriors[1]
                else:
                    assert posteriors[0] == pytest.approx(posteriors[1], rel=1e-4)
    assert outcomes == {None, 2, 3}


def test_known_components_come_back():
    fit = Mixture().fit(differences((400, 0, 3), (1400, 55, 10)))
    assert fit[:5] == pytest.approx((2, 400 / 1800, 0, 3, 55), rel=0.1, abs=0.3)
    assert 8 < fit.threshold_bpm < 20


@pytest.mark.parametrize(
    "groups",
    [[(1800, 55, 8)], [(1800, 0, 2)], [(900, 0, 2), (900, 16, 3)], [(50, 0, 2), (50, 55, 8)]],
    ids=["nothing near zero", "nothing distinct", "under 20 bpm apart", "too little"],
)
def test_it_gives_up(groups):
    assert Mixture().fit(differences(*groups)) is None


def test_it_gives_up_when_em_does_not_converge(monkeypatch):
    monkeypatch.setattr("ctg_edge.analysis.signal.interference.fit", lambda *arguments: False)
    assert Mixture().fit(differences((400, 0, 3), (1400, 55, 10))) is None


def test_the_window_trails_and_forgets():
    interference = Interference()
    assert interference.read()["missing"] == 1
    series = differences((600, 55, 6), (300, 0, 2), (2100, 55, 6)).tolist()
    verdicts = [interference.step(t_s, 85.0 + value, 85.0) for t_s, value in enumerate(series, start=1)]
    assert set(verdicts[:600]) == set(verdicts[2760:]) == {0}
    assert set(verdicts[660:900]) == {1}
    assert set(verdicts[900:2600]) == {-1}
    assert interference.read()["missing"] == 0
    for t_s in range(3001, 5000):
        interference.step(t_s, 140.0, 0.0)
    assert interference.read() == Interference().read()


RATES = st.sampled_from([0.0, 0.25, 80.0, 82.0, 140.0, 300.0])


@given(st.lists(st.tuples(st.integers(1, 300), RATES, RATES), max_size=8))
def test_flat_empty_missing_and_extreme_input_give_numbers_or_none(runs):
    interference, t_s = Interference(), 0
    keys = interference.read().keys()
    for length_s, fetal_bpm, maternal_bpm in runs:
        for _ in range(length_s):
            t_s += 1
            assert interference.step(t_s, fetal_bpm, maternal_bpm) in (-1, 0, 1)
        reading = interference.read()
        assert reading.keys() == keys
        assert all(value is None or math.isfinite(value) for value in reading.values())
