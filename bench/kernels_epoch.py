"""The kernels of the epoch's methods, each beside the usual library doing the same work.

Whatever a library could prepare once (windows, matrices, indices) is prepared outside its call. Where it has no notion
of a gap, it gets the measured samples joined up. A distribution that is not the shipped one has no calls an hour.
"""

import antropy
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from bench.case import Case
from ctg_edge.analysis.history import MEASURED, History
from ctg_edge.analysis.methods import epoch, short_term, stft, time_frequency
from ctg_edge.analysis.methods.time_frequency import DISTRIBUTIONS, PLANE
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.entropy import ApproximateEntropy
from ctg_edge.dsp.floating_line import FloatingLine
from ctg_edge.dsp.grid import STEPS_PER_UNIT, to_levels
from ctg_edge.dsp.jit import Flags, Floats
from ctg_edge.dsp.lomb_scargle import LombScargle
from ctg_edge.dsp.prsa import capacities
from ctg_edge.dsp.pulse_intervals import MS_PER_MINUTE, mean_steps
from ctg_edge.dsp.spectral_frames import SpectralFrames

EACH_MINUTE = 60
WHOLE_AND_BASELINE = 2 * EACH_MINUTE


def cases(history: History) -> list[Case]:
    def last(count: int) -> tuple[Floats, Flags]:
        return history.fhr.last(count).copy(), (history.state.last(count) == MEASURED).view(np.uint8)

    return [
        *_epoch_cases(*last(epoch.EPOCH_SAMPLES)),
        *_distribution_cases(time_frequency.detrended_intervals(*last(PLANE.samples))),
        _short_term_case(*last(short_term.REVISED_MINUTES * short_term.MINUTE_SAMPLES)),
    ]


def _epoch_cases(fhr: Floats, measured: Flags) -> list[Case]:
    count, at = fhr.size, np.flatnonzero(measured)
    joined, levels = fhr[at], np.zeros(count, np.uint16)
    reach, scale = epoch.LINE_REACH_S * SAMPLE_HZ, epoch.PRSA_SCALE_SAMPLES
    width, hop = stft.FRAME_S * SAMPLE_HZ, stft.HOP_S * SAMPLE_HZ
    line, entropy, periodogram = (
        FloatingLine(count, reach),
        ApproximateEntropy(count),
        LombScargle(count, epoch.HF.stop),
    )
    frames = SpectralFrames(count, width, hop, stft.BANDS["high"].stop, stft.MIN_FRAME_MEASURED)
    radius = int(epoch.ENTROPY_RADIUS_SD * to_levels(fhr, measured, levels)[1] * STEPS_PER_UNIT)
    residual = line.remove(levels).copy()
    times, omegas = at.astype(float), 2 * np.pi * np.arange(epoch.LF.start, epoch.HF.stop) / count
    hann, haar = signal.get_window("hann", width), np.repeat([1.0, -1.0], scale) / (2 * scale)

    def scipy_line() -> object:
        return joined - ndimage.uniform_filter1d(ndimage.median_filter(joined, 2 * reach + 1), 2 * reach + 1)

    def numpy_capacities() -> object:
        steps = np.convolve(joined, haar, "valid")
        return steps[steps > 0].mean(), steps[steps < 0].mean()

    def our_frames() -> object:
        frames.add(residual, measured)
        return frames.take_power()

    return [
        Case(
            "Lomb-Scargle",
            lambda: periodogram.power(residual, measured),
            lambda: signal.lombscargle(times, residual[at], omegas),
            "scipy.signal.lombscargle",
            WHOLE_AND_BASELINE,
        ),
        Case(
            "Approximate entropy",
            lambda: entropy.of(levels, radius),
            lambda: antropy.app_entropy(joined, order=2),
            "antropy.app_entropy",
            WHOLE_AND_BASELINE,
        ),
        Case("Floating line", lambda: line.remove(levels), scipy_line, "scipy.ndimage", WHOLE_AND_BASELINE),
        Case("PRSA", lambda: capacities(levels, scale), numpy_capacities, "numpy.convolve", WHOLE_AND_BASELINE),
        Case(
            "STFT",
            our_frames,
            lambda: signal.spectrogram(residual, SAMPLE_HZ, hann, width, width - hop, detrend=False),
            "scipy.signal.spectrogram",
            EACH_MINUTE,
        ),
    ]


def _distribution_cases(intervals_ms: Floats) -> list[Case]:
    """No usual library has the two smoothed distributions: they are built from SciPy's FFT and a matrix product."""
    count, period = PLANE.samples, PLANE.length // 2
    distance = abs(np.arange(0, count, PLANE.step)[:, None] - np.arange(count))
    smoothing = np.exp(-0.06 * np.logaddexp(distance, -distance))
    transform = signal.ShortTimeFFT(signal.windows.hann(75), PLANE.step, 1, fft_mode="twosided", mfft=PLANE.length)

    def smoothed_wigner(lag_window: Floats) -> object:
        lags = lag_window.size
        around = sliding_window_view(np.pad(signal.hilbert(intervals_ms), lags - 1), lags)
        products = around[lags - 1 :] * around[:count, ::-1].conj() * lag_window
        return smoothing @ fft.hfft(products, period)[:, PLANE.bins]

    def spectrogram() -> object:
        return abs(transform.stft(signal.hilbert(intervals_ms), p0=0, p1=count // PLANE.step)[PLANE.bins]) ** 2

    # The windows' shapes do not change the cost, so the CSSGD borrows the modified B's in time.
    every_lag, short_lags = np.ones(count // 2), np.hanning(120)[60:]
    ours = {name: make(PLANE) for name, make in DISTRIBUTIONS.items()}
    return [
        Case(
            "Modified B distribution",
            lambda: ours["modified_b"].of(intervals_ms),
            lambda: smoothed_wigner(every_lag),
            "scipy.fft",
            EACH_MINUTE,
        ),
        Case("CSSGD", lambda: ours["cssgd"].of(intervals_ms), lambda: smoothed_wigner(short_lags), "scipy.fft", 0),
        Case("Spectrogram", lambda: ours["spectrogram"].of(intervals_ms), spectrogram, "scipy.signal.ShortTimeFFT", 0),
    ]


def _short_term_case(fhr: Floats, measured: Flags) -> Case:
    minutes, epochs = short_term.REVISED_MINUTES, short_term.EPOCHS_PER_MINUTE
    block, steps_ms = short_term.MINUTE_SAMPLES // epochs, np.zeros(minutes)

    def with_numpy() -> object:
        intervals = np.divide(MS_PER_MINUTE, fhr, out=np.zeros(fhr.size), where=measured > 0).reshape(
            minutes, -1, block
        )
        counts = measured.reshape(intervals.shape).sum(axis=2)
        means = intervals.sum(axis=2) / np.where(2 * counts >= block, counts, np.nan)
        steps = abs(np.diff(means))
        return np.nansum(steps, axis=1) / np.maximum(np.isfinite(steps).sum(axis=1), 1)

    return Case(
        "Short-term variation", lambda: mean_steps(fhr, measured, block, steps_ms), with_numpy, "numpy", EACH_MINUTE
    )
