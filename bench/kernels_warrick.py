"""The kernels of the bands, quiescent variability and the impulse response, each beside the usual libraries.

Whatever a library could prepare once (filters, grids, indices) is prepared outside its call. The libraries are spared
some work: they repair no indefinite autocorrelation, integrate the spectrum by a plain sum, and get no gaps in the
subspace step.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, optimize, signal
from statsmodels.tsa.stattools import acovf, levinson_durbin

from bench.case import Case
from ctg_edge.analysis.history import EPOCH_S, HISTORY_S, MEASURED, History, Uterus
from ctg_edge.analysis.methods import bands, impulse_response, quiescent
from ctg_edge.analysis.methods.bands import BANDS, EDGES_HZ, MAX_ORDER, Bands
from ctg_edge.analysis.methods.impulse_response import BLOCK_ROWS, STEP_S, ImpulseResponse
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.band_power import SPECTRUM_POINTS, BandModel
from ctg_edge.dsp.highpass import butterworth_highpass, filter_memory, highpass
from ctg_edge.dsp.identification import DAMPINGS, LAGS, NEUTRAL
from ctg_edge.dsp.jit import Floats
from ctg_edge.dsp.subspace import Subspace

EACH_SECOND = 3600
EACH_MINUTE = 60
EACH_BAND_AND_EPOCH = len(BANDS) * 3600 / impulse_response.EVERY_S


def cases(history: History) -> list[Case]:
    """Those that the history's last epoch has enough signal for."""
    replayed, its_bands = _replay(history)
    if quiescent.Quiescent(its_bands).read()["lf"] is None:
        return []
    pressure, measured, outputs, usable = ImpulseResponse(replayed, its_bands).signals()
    return [
        *_band_cases(history),
        _quiescent_case(its_bands),
        *_response_cases(pressure, measured, outputs[1], np.sign(usable)),
    ]


def _replay(history: History) -> tuple[History, Bands]:
    """A copy of the history, with the bands that it would have given second by second."""
    copy = History(history.fetus, Uterus())
    its_bands = Bands(copy)
    pairs = (history.fhr, copy.fhr), (history.state, copy.state), (history.uterus.toco, copy.uterus.toco)
    for age_s in range(HISTORY_S, 0, -1):
        copy.uterus.advance()
        copy.advance()
        for source, target in pairs:
            target.last(SAMPLE_HZ)[:] = source.last(age_s * SAMPLE_HZ)[:SAMPLE_HZ]
        its_bands.step()
    return copy, its_bands


def _band_cases(history: History) -> list[Case]:
    length, count = bands.WINDOW_S * SAMPLE_HZ, EPOCH_S * SAMPLE_HZ
    fhr, state = history.fhr.last(count).copy(), history.state.last(count).copy()
    sections = butterworth_highpass(bands.HIGHPASS_ORDER, EDGES_HZ[0] / SAMPLE_HZ)
    memory, epoch, sliding = filter_memory(sections), np.zeros((2, count)), np.zeros((2, length))
    highpass(fhr, state, MEASURED, 0, count, count, sections, memory, epoch)
    # The best-measured minute, so that neither side gives up early.
    start = length * int(epoch[1].reshape(-1, length).sum(axis=1).argmax())
    window, out = epoch[:, start : start + length].copy(), np.zeros(len(BANDS) + 1)
    model = BandModel(length, 1, MAX_ORDER, np.array(EDGES_HZ[1:]) / SAMPLE_HZ)

    sos = signal.butter(bands.HIGHPASS_ORDER, EDGES_HZ[0], "highpass", fs=SAMPLE_HZ, output="sos")
    rest, second = signal.sosfilt_zi(sos), fhr[start : start + SAMPLE_HZ]
    masked, measured = np.where(window[1] > 0, window[0], np.nan), window[1].sum()
    penalties = np.arange(MAX_ORDER + 1) * np.log(measured)
    edges = np.ceil(np.array(EDGES_HZ) * 2 * SPECTRUM_POINTS / SAMPLE_HZ).astype(int)

    def library_bands() -> Floats:
        lags = acovf(masked, demean=False, fft=False, missing="conservative", nlag=MAX_ORDER)
        _, _, _, errors, coefficients = levinson_durbin(lags, MAX_ORDER, isacov=True)
        errors[0] = lags[0]
        order = np.argmin(measured * np.log(errors) + penalties)
        response = signal.freqz(1, np.append(1, -coefficients[1 : order + 1, order]), SPECTRUM_POINTS)[1]
        return np.sqrt(np.add.reduceat(errors[order] * np.abs(response) ** 2, edges)[:-1] / SPECTRUM_POINTS)

    return [
        Case(
            "High-pass, one second",
            lambda: highpass(fhr, state, MEASURED, start, SAMPLE_HZ, count, sections, memory, sliding),
            lambda: signal.sosfilt(sos, second, zi=rest),
            "SciPy",
            EACH_SECOND,
        ),
        Case(
            "AR model, spectrum and bands",
            lambda: model.fit(window, out, 0),
            library_bands,
            "statsmodels, SciPy",
            EACH_SECOND + EACH_MINUTE,
        ),
    ]


def _quiescent_case(its_bands: Bands) -> Case:
    taps, half = signal.firwin(quiescent.TAPS, quiescent.CUTOFF_HZ, fs=1), quiescent.TAPS // 2

    def library() -> Floats:
        *columns, measured = its_bands.series(EPOCH_S + 2 * half).T
        support = np.convolve(measured > 0, taps, "valid")
        kept = (measured[half:-half] > 0) & (support >= 0.5)
        smoothed = np.array([np.convolve(column, taps, "valid")[kept] for column in columns]) / support[kept]
        return np.quantile(smoothed, quiescent.QUANTILE, axis=1, method="lower")

    return Case("Quiescent variability", quiescent.Quiescent(its_bands).read, library, "NumPy", EACH_MINUTE)


def _library_poles(inputs: Floats, outputs: Floats) -> Floats:
    s = BLOCK_ROWS
    u, y = sliding_window_view(inputs, 2 * s), sliding_window_view(outputs, 2 * s)
    lower = linalg.qr(np.hstack([u[:, s:], u[:, :s], y]), mode="r", check_finite=False)[0].T
    observability = linalg.svd(lower[3 * s :, s : 3 * s], full_matrices=False, check_finite=False)[0][:, :2]
    return np.poly(linalg.lstsq(observability[:-1], observability[1:])[0])


def _response_cases(raw: Floats, measured: Floats, outputs: Floats, known: Floats) -> list[Case]:
    lead, length = impulse_response.LEAD_S // STEP_S, len(outputs)
    first, last = (delay_s // STEP_S for delay_s in impulse_response.DELAYS_S)
    identifier, subspace = impulse_response.band_identifier(), Subspace(BLOCK_ROWS, length)
    if identifier.identify(raw, measured, outputs, known) is None:
        return []
    window = np.ones(bands.WINDOW_S // STEP_S)
    pressure, support = np.convolve(raw, window / len(window), "valid"), np.convolve(measured, window, "valid")
    span, ramp = lead + np.arange(len(measured)), np.linspace(-1, 1, len(measured))
    u, y, unbroken = signal.detrend(pressure[lead : lead + length]), signal.detrend(outputs), np.ones(length)
    at, grid, delays = np.flatnonzero(known), np.arange(len(pressure)), np.arange(first, last + 1)
    shifted = at + lead - delays[:, None]
    bounds = np.array([(first, last), np.log(LAGS), -2 * np.log(2 * np.array(DAMPINGS[::-1]))]).T
    rms_bounds = np.hstack([bounds, [[-np.inf] * 3, [np.inf] * 3]])

    def library_identify() -> object:
        line = linalg.qr(np.vander(at, 2), mode="economic")[0]

        def detrended(values: Floats) -> Floats:
            return values - values @ line @ line.T

        def respond(log_lag: float, log_ratio: float, inputs: Floats = pressure) -> Floats:
            p, q = np.exp(log_lag), np.exp(2 * log_lag + log_ratio)
            return signal.lfilter([0, 1], [1 + p + q, -p - 2 * q, q], inputs - inputs[0])

        def searched(*poles: float) -> Floats:
            candidates = detrended(respond(*poles)[shifted])
            return np.array([delays[np.argmax(candidates @ wanted / linalg.norm(candidates, axis=1))], *poles])

        def residual(shape: Floats) -> Floats:
            x = detrended(np.interp(at + lead - shape[0], grid, respond(*shape[1:])))
            return wanted - x * (x @ wanted) / (x @ x)

        def rms_residual(parameters: Floats) -> Floats:
            delay, log_lag, log_ratio, level, slope, gain = parameters
            x = np.interp(span - delay, np.arange(len(raw)), respond(log_lag, log_ratio, raw))
            power = np.convolve(measured * (level + slope * ramp + gain * (x - x.mean())) ** 2, window, "valid")
            return outputs[at] - np.sqrt(power[at] / support[at])

        wanted = detrended(outputs[at])
        neutral = searched(*NEUTRAL)
        _, a1, a2 = _library_poles(signal.detrend(pressure[lead - int(neutral[0]) :][:length]), y)
        starts = [neutral]
        if (level := 1 + a1 + a2) > 0 and (lag := -(a1 + 2 * a2) / level) > 0:
            starts.append(searched(*np.clip(np.log([lag, max(a2 / level / lag**2, 1e-9)]), *bounds[:, 1:])))
        fits = [optimize.least_squares(residual, start, bounds=bounds, ftol=1e-4, max_nfev=20) for start in starts]
        shape = min(fits, key=lambda fit: fit.cost).x
        x = detrended(np.interp(at + lead - shape[0], grid, respond(*shape[1:])))
        start = [*shape, outputs[at].mean(), 0, x @ wanted / (x @ x)]
        return optimize.least_squares(rms_residual, start, bounds=rms_bounds, ftol=1e-4, max_nfev=40)

    return [
        # It is part of the next case, which carries its calls.
        Case("PO-MOESP", lambda: subspace.poles(u, y, unbroken), lambda: _library_poles(u, y), "SciPy", 0),
        Case(
            "Impulse response of one band",
            lambda: identifier.identify(raw, measured, outputs, known),
            library_identify,
            "SciPy",
            EACH_BAND_AND_EPOCH,
        ),
    ]
