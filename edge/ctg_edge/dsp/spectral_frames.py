"""The short-time Fourier transform of a signal with gaps."""

import numpy as np

from ctg_edge.dsp.jit import Flags, Floats, kernel


class SpectralFrames:
    """Hann-windowed periodograms of `width` samples, one every `hop`, for signals of up to `count` samples."""

    def __init__(self, count: int, width: int, hop: int, bins: int, min_weight: float) -> None:
        self._hop, self._min_weight = hop, min_weight
        self._window = np.hanning(width + 1)[:-1]
        frames = (count - width) // hop + 1
        self._frames = np.zeros((frames, width))
        self._spectra = np.zeros((frames, width // 2 + 1), np.complex128)
        self._power = np.zeros((frames, bins))
        self._filled = 0
        # The first stretch may come hours into a run, which is no time to compile or load the kernel.
        self.add(np.zeros(0), np.zeros(0, np.uint8))

    def add(self, values: Floats, usable: Flags) -> None:
        """Cut one stretch into frames. `values` is 0 where it is not `usable`."""
        free = self._frames[self._filled :]
        self._filled += cut_frames(values, usable, self._window, self._hop, self._min_weight, free)

    def take_power(self) -> Floats:
        """The variance in each bin of each frame added since the last call, one frame a row."""
        filled, self._filled = self._filled, 0
        spectra, power = self._spectra[:filled], self._power[:filled]
        np.fft.rfft(self._frames[:filled], out=spectra)
        np.abs(spectra[:, : power.shape[1]], out=power)
        power *= power
        power[:, 1:] *= 2
        return power


@kernel
def cut_frames(values: Floats, usable: Flags, window: Floats, hop: int, min_weight: float, frames: Floats) -> int:
    """frame = w x / sqrt(width sum w^2), the sum being over the usable samples, so that a gap does not lower the power.

    A frame whose usable samples have under `min_weight` of the window's energy is skipped. Returns the number written.
    """
    width = window.size
    whole = 0.0
    for weight in window:
        whole += weight * weight
    written = 0
    for start in range(0, values.size - width + 1, hop):
        frame, flags = values[start:], usable[start:]
        energy = 0.0
        for i in range(width):
            energy += window[i] * window[i] * flags[i]
        if energy >= min_weight * whole:
            scale = 1.0 / np.sqrt(width * energy)
            for i in range(width):
                frames[written, i] = scale * window[i] * frame[i]
            written += 1
    return written
