import numpy as np
from scipy import signal

from ctg_edge.dsp.smoothing import lowpass_taps, smooth_known
from tests.dsp.epochs import real_rate


def test_taps_match_scipy():
    np.testing.assert_allclose(lowpass_taps(51, 0.04), signal.firwin(51, 0.04, fs=1), atol=1e-15)


def test_smoothing_matches_the_ratio_of_two_convolutions(data):
    bpm, taps = real_rate(data, "1001")[::4], signal.firwin(51, 0.04, fs=1)
    support = np.convolve(bpm > 0, taps, "valid")
    kept = (bpm[25:-25] > 0) & (support >= 0.5)
    assert kept.sum() < np.count_nonzero(bpm[25:-25]) < kept.size
    out = np.zeros((1, bpm.size))
    count = smooth_known(np.column_stack([bpm, 0.7 * (bpm > 0)]), taps, np.zeros((3, bpm.size)), out)
    np.testing.assert_allclose(out[0, :count], np.convolve(bpm, taps, "valid")[kept] / support[kept], rtol=1e-12)
