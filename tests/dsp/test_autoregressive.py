"""The model and its bands, against the formulas written out, statsmodels and SciPy, on real minutes with their gaps."""

import numpy as np
import pytest
from scipy import integrate, linalg, signal
from statsmodels.tsa.stattools import levinson_durbin

from ctg_edge.dsp.autoregressive import autocorrelation, shortest_description, stable_models, tapered_autocorrelation
from ctg_edge.dsp.band_power import BRIDGED_FLOOR, BandModel
from tests.dsp.epochs import RECORDS, real_rate

ORDER = 16
EDGES = np.array([0.15, 0.5, 1.0]) / 4


@pytest.fixture(scope="module")
def minutes(data):
    """(values, weights), high-passed by SciPy."""
    found, sections = [], signal.butter(4, 0.03, "highpass", fs=4, output="sos")
    for record in RECORDS:
        bpm = real_rate(data, record)
        seen = np.flatnonzero(bpm)
        values = signal.sosfiltfilt(sections, np.interp(np.arange(bpm.size), seen, bpm[seen]))
        windows = (np.array([values[at : at + 240], bpm[at : at + 240] > 0]) for at in range(0, bpm.size - 240, 240))
        found += [window for window in windows if window[1].mean() > 0.6]
    return found


def plain_lags(values, weights):
    masked = np.where(weights > 0, values, np.nan)
    pairs = [(masked[k:], masked[: masked.size - k]) for k in range(ORDER + 1)]
    return np.nanmean(masked**2) * np.array([2 * np.nansum(a * b) / np.nansum(a**2 + b**2) for a, b in pairs])


def least_eigenvalue(lags):
    return linalg.eigvalsh(linalg.toeplitz(lags))[0]


def library_model(lags, count):
    """(A, error) at the order of least description length, by statsmodels."""
    _, _, _, errors, coefficients = levinson_durbin(lags, ORDER, isacov=True)
    errors[0] = lags[0]
    order = np.argmin(count * np.log(errors) + np.arange(ORDER + 1) * np.log(count))
    return np.r_[1, -coefficients[1 : order + 1, order]], errors[order]


def integrated_rms(polynomial, error):
    """Adaptive quadrature of the spectrum, told where the poles are."""
    peaks = np.abs(np.angle(np.roots(polynomial))) / (2 * np.pi)

    def density(f):
        return 2 * error / abs(np.polyval(polynomial, np.exp(2j * np.pi * f))) ** 2

    bands = zip([0, *EDGES], EDGES, strict=False)
    return np.sqrt([integrate.quad(density, a, b, points=np.clip(peaks, a, b), limit=400)[0] for a, b in bands])


def fit(window):
    model, out = BandModel(240, 120, ORDER, EDGES), np.zeros(4)
    return model.fit(window, out, 0), out[:3], model.spectrum


def test_autocorrelation_matches_the_formula_whatever_the_bridged_samples_hold(minutes):
    lags = np.zeros(ORDER + 1)
    for values, weights in minutes:
        assert autocorrelation(np.where(weights > 0, values, 99.0), weights, lags) == weights.sum()
        np.testing.assert_allclose(lags, plain_lags(values, weights), rtol=1e-9, atol=1e-9)


def test_a_lag_without_pairs_gives_no_model():
    every_other = np.resize([1.0, 0.0], 240)
    assert fit(np.array([np.sin(np.arange(240)), every_other]))[0] == -1


def test_order_spectrum_and_bands_match_the_libraries(minutes):
    sound = [window for window in minutes if least_eigenvalue(plain_lags(*window)) > 0]
    assert sum(not window[1].all() for window in sound) > 50
    for window in sound[::2]:
        polynomial, error = library_model(plain_lags(*window), window[1].sum())
        order, rms, spectrum = fit(window)
        assert order == polynomial.size - 1
        np.testing.assert_allclose(spectrum, 2 * error * abs(signal.freqz(1, polynomial, 128)[1]) ** 2, rtol=1e-6)
        np.testing.assert_allclose(rms, integrated_rms(polynomial, error), rtol=1e-3)


def test_an_indefinite_autocorrelation_gets_just_enough_loading_and_no_empty_band(minutes):
    unsound = [window for window in minutes if least_eigenvalue(plain_lags(*window)) < 0]
    assert len(unsound) >= 5
    for window in unsound:
        lags, models = plain_lags(*window), np.zeros((ORDER + 1, ORDER + 2))
        loading = stable_models(lags, models)
        assert 1.19 < loading / -least_eigenvalue(lags) < 1.3
        order = shortest_description(models, window[1].sum())
        polynomial, error = library_model(lags + loading * np.eye(ORDER + 1)[0], window[1].sum())
        np.testing.assert_allclose(models[order, : order + 1], polynomial, atol=1e-6)
        assert np.abs(np.roots(polynomial)).max() < 1

        unloaded = integrated_rms(polynomial, error) ** 2 - 2 * loading * np.diff(EDGES, prepend=0)
        tapered_autocorrelation(window[0], lags[0], np.zeros(240), lags)
        floor = BRIDGED_FLOOR * integrated_rms(*library_model(lags, window[1].sum()))
        np.testing.assert_allclose(fit(window)[1], np.sqrt(np.maximum(unloaded, floor**2)), rtol=1e-3)


def test_tapered_autocorrelation_matches_numpy(minutes):
    values, lags = minutes[0][0], np.zeros(ORDER + 1)
    tapered = values * np.interp(np.arange(240), [-1, 29, 210, 240], [0, 1, 1, 0])
    expected = np.correlate(tapered, tapered, "full")[239 : 240 + ORDER]
    tapered_autocorrelation(values, 2.0, np.zeros(240), lags)
    np.testing.assert_allclose(lags, 2 * expected / expected[0], atol=1e-12)


@pytest.mark.parametrize(("hz", "band"), [(0.102, 0), (0.305, 1), (0.711, 2)])
def test_a_sharp_peak_that_a_sum_over_the_spectrum_misses_has_its_full_power(hz, band):
    noise = np.random.default_rng(0).normal(0, 0.01, 240)
    _, rms, spectrum = fit(np.array([5 * np.sin(2 * np.pi * hz * np.arange(240) / 4) + noise, np.ones(240)]))
    assert rms[band] == pytest.approx(5 / np.sqrt(2), rel=0.02)
    assert np.sqrt(spectrum.sum() / 256) < 0.8 * rms[band]
