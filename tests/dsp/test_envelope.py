"""Against the amplitude of a modulated complex wave that SciPy has filtered."""

import numpy as np
import pytest
from scipy import signal

from ctg_edge.analysis.methods.bands import lf_envelope_filter
from tests.dsp.epochs import with_gaps
from tests.traces import contracting

HIGHPASS = signal.butter(4, 0.03, "highpass", fs=4, output="sos")


def by_block(values):
    return values.reshape(-1, 8).mean(axis=1)


@pytest.mark.parametrize("hz", [0.035, 0.05, 0.08, 0.1])
@pytest.mark.parametrize("lost", [0, 0.05])
def test_the_amplitude_that_leaves_the_high_pass_is_foretold(hz, lost):
    amplitude = 2 + contracting(1200) / 50
    wave = amplitude * np.exp(2j * np.pi * hz * np.arange(4800) / 4)
    passed = abs(signal.sosfilt(HIGHPASS, wave) / signal.sosfreqz(HIGHPASS, [hz], fs=4)[1])
    foretold = lf_envelope_filter(2).apply(with_gaps(140 + wave.real, lost), by_block(amplitude))
    error, uncorrected = (abs(one - by_block(passed))[100:].max() for one in (foretold, by_block(amplitude)))
    assert error < uncorrected / 3


@pytest.mark.parametrize("bpm", [0.0, 140.0])
def test_a_rate_without_waves_keeps_the_amplitudes_level(bpm):
    foretold = lf_envelope_filter(2).apply(np.full(4800, bpm), np.repeat([10.0, 50.0], 300))
    assert foretold[[0, 299, -1]] == pytest.approx([10, 10, 50])
