"""What a filter does to the slowly changing amplitude of the waves that it passes."""

import numpy as np
from numpy.typing import NDArray

from ctg_edge.dsp.jit import Floats

NO_POWER = 1e-12


class EnvelopeFilter:
    """A wave a(t) cos(wt) leaves a filter h with the amplitude |H(w)| (g * a), where g(k) = h(k) Re[e^-iwk / H(w)].

    That holds to first order in the changes of a. For many waves, g is averaged over the power that they leave with.
    `response` is H at each bin of an even-length signal's real FFT. The first `bins` of them count.
    """

    def __init__(self, response: NDArray[np.complex128], bins: int, taps: int, block: int) -> None:
        self._length, self._taps, self._block = 2 * (len(response) - 1), taps, block
        self._impulse = np.fft.irfft(response)
        # Taking steps multiplies the power by 4 sin^2(w / 2), which this undoes.
        step_gain = 4 * np.sin(np.pi * np.arange(1, bins) / self._length) ** 2
        self._weights = np.append(0, response[1:bins] / step_gain)

    def apply(self, signal: Floats, amplitude: Floats) -> Floats:
        """g * `amplitude`, which has one value for each `block` of samples and has stood at its first for ever.

        g is for the waves in the filter's input `signal`, where 0 is a gap. Their spectrum is taken from the steps
        between samples, so that the edges of a gap can be left out.
        """
        steps = np.diff(signal) * (signal[1:] * signal[:-1] > 0)
        power = np.abs(np.fft.rfft(steps, self._length)[: len(self._weights)]) ** 2 + NO_POWER
        each_sample = self._impulse * np.fft.irfft(power * self._weights, self._length)
        # Each tap sums the block of lags that is centred on it.
        taps = np.roll(each_sample, self._block // 2)[: self._taps * self._block].reshape(self._taps, -1).sum(axis=1)
        return np.asarray(amplitude[0] + np.convolve(amplitude - amplitude[0], taps / taps.sum())[: len(amplitude)])
