"""The least-squares SVM against its primal problem, solved by scikit-learn's ridge regression."""

import numpy as np
import pytest
from sklearn.linear_model import Ridge
from sklearn.metrics.pairwise import pairwise_kernels
from sklearn.utils.class_weight import compute_sample_weight

from ctg_training.studies.lssvm import KERNELS, decide

REFERENCES = {
    "quadratic": {"metric": "poly", "degree": 2, "gamma": 1, "coef0": 1},
    "cubic": {"metric": "poly", "degree": 3, "gamma": 1, "coef0": 1},
    "gaussian": {"metric": "rbf", "gamma": 0.5},
}


@pytest.mark.parametrize("name", KERNELS)
def test_it_is_a_weighted_ridge_regression_on_the_kernels_own_coordinates(name):
    points = np.random.default_rng(0).normal(size=(80, 4))
    adverse = (points[:, 0] * points[:, 1] > 0.5)[:60]
    values, vectors = np.linalg.eigh(pairwise_kernels(points, **REFERENCES[name]))
    coordinates = vectors * np.sqrt(values.clip(0))
    ridge = Ridge(alpha=1).fit(coordinates[:60], 2.0 * adverse - 1, compute_sample_weight("balanced", adverse))
    scores = decide(KERNELS[name], points[:60], adverse, points[60:])
    np.testing.assert_allclose(scores, ridge.predict(coordinates[60:]), atol=1e-8)
