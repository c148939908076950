"""PO-MOESP against the textbook's QR and SVD, and against the SIPPY package, on real pressure."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from ctg_edge.dsp.linalg import cholesky, leading_pair
from ctg_edge.dsp.subspace import Subspace
from tests.dsp.systems import real_pressures

DENOMINATOR = np.array([1, -1.72, 0.756])


def driven(pressure, noise, seed=0):
    inputs = pressure[::8] - pressure.mean()
    outputs = signal.lfilter([0, 0.02, 0.016], DENOMINATOR, inputs)
    outputs += np.random.default_rng(seed).normal(0, noise * outputs.std(), outputs.size)
    return inputs[-600:].copy(), outputs[-600:].copy()


def textbook(inputs, outputs, known, s):
    whole = sliding_window_view(known, 2 * s).all(axis=1)
    u, y = (sliding_window_view(values, 2 * s)[whole].T for values in (inputs, outputs))
    lower = np.linalg.qr(np.vstack([u[s:], u[:s], y[:s], y[s:]]).T, mode="r").T
    observability = np.linalg.svd(lower[3 * s :, s : 3 * s])[0][:, :2]
    return np.poly(np.linalg.pinv(observability[:-1]) @ observability[1:])[1:]


@pytest.mark.parametrize(
    ("gaps", "s"),
    [
        ([], 64),
        ([(280, 320)], 64),
        ([(0, 9), (200, 230), (420, 421)], 32),
        ([(k, k + 5) for k in range(0, 600, 70)], 16),
    ],
)
def test_matches_the_textbook_and_reads_nothing_in_a_gap(data, gaps, s):
    for pressure in real_pressures(data, 4):
        inputs, outputs = driven(pressure, 0.05)
        known = np.ones(600)
        for start, stop in gaps:
            known[start:stop], inputs[start:stop], outputs[start:stop] = 0, np.nan, np.nan
        *poles, used = Subspace(64, 600).poles(inputs, outputs, known)
        assert used == s
        np.testing.assert_allclose(poles, textbook(inputs, outputs, known, s), atol=1e-6)


def test_matches_sippy(data):
    """SIPPY finds the same observability matrix by oblique projection; A is taken from it by shift invariance."""
    methods = pytest.importorskip("sippy_unipi.OLSims_methods")
    for pressure in real_pressures(data, 4):
        inputs, outputs = driven(pressure, 0.05)
        observability = methods.SVD_weighted(outputs[None], inputs[None], 64, 1, "MOESP")[0][:, :2]
        expected = np.poly(np.linalg.pinv(observability[:-1]) @ observability[1:])[1:]
        np.testing.assert_allclose(Subspace(64, 600).poles(inputs, outputs, np.ones(600))[:2], expected, atol=1e-6)


def test_noiseless_data_give_the_true_poles(data):
    inputs, outputs = driven(real_pressures(data, 4)[0], 0)
    np.testing.assert_allclose(Subspace(64, 600).poles(inputs, outputs, np.ones(600))[:2], DENOMINATOR[1:], atol=1e-6)


def test_too_few_columns_give_nothing():
    inputs, outputs = np.random.default_rng(0).normal(size=(2, 600))
    assert Subspace(64, 600).poles(inputs, outputs, np.sign(np.arange(600.0) % 30)) is None


def test_cholesky_matches_numpy_and_drops_a_dependent_row():
    rows = np.random.default_rng(0).normal(size=(11, 40))
    factor = rows @ rows.T
    cholesky(factor, 11, 11)
    np.testing.assert_allclose(np.triu(factor), np.linalg.cholesky(rows @ rows.T).T, atol=1e-12)
    rows[6] = rows[1] - 2 * rows[4]
    factor = rows @ rows.T
    cholesky(factor, 11, 11)
    assert not factor[6, 6:].any()
    np.testing.assert_allclose(np.triu(factor).T @ np.triu(factor), rows @ rows.T, atol=1e-10)


def test_leading_pair_matches_numpy():
    rows = np.random.default_rng(0).normal(size=(20, 20)) * 0.8 ** np.arange(20)
    vectors = np.zeros((4, 20))
    leading_pair(rows @ rows.T, 20, vectors)
    expected = np.linalg.eigh(rows @ rows.T)[1][:, -2:]
    np.testing.assert_allclose(vectors[:2].T @ vectors[:2], expected @ expected.T, atol=1e-6)
