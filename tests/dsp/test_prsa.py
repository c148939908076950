import numpy as np
import pytest
from hypothesis import given
from numpy.lib.stride_tricks import sliding_window_view

from ctg_edge.dsp.prsa import capacities
from tests.dsp.epochs import RECORDS, awkward_rates, levels_of, real_epoch


def bauer(bpm, scale):
    """Choose the anchors, average the stretches around them, and read the capacity off that curve."""
    stretches = sliding_window_view(np.pad(bpm, scale), 2 * scale)
    stretches = stretches[stretches.all(axis=1)]
    before, after = stretches[:, :scale].sum(axis=1), stretches[:, scale:].sum(axis=1)
    found = [len(stretches)]
    for anchors in (after > before, after < before):
        curve = stretches[anchors].mean(axis=0) if anchors.any() else np.zeros(2 * scale)
        found.append((curve[scale:].sum() - curve[:scale].sum()) / (2 * scale))
    return found


@pytest.mark.parametrize("scale", [1, 5])
@pytest.mark.parametrize("record", RECORDS)
def test_matches_the_averaged_curve_on_real_gaps(data, record, scale):
    bpm = real_epoch(data, record)
    assert capacities(levels_of(bpm), scale) == pytest.approx(bauer(bpm, scale), abs=1e-9)


@given(awkward_rates(300))
def test_matches_it_on_awkward_input(bpm):
    assert capacities(levels_of(bpm), 5) == pytest.approx(bauer(bpm, 5), abs=1e-9)
