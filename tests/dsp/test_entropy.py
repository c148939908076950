import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree

from ctg_edge.dsp.entropy import ApproximateEntropy
from tests.dsp.epochs import RECORDS, awkward_rates, levels_of, real_epoch, real_rate


def pincus(bpm, radius_bpm):
    """The definition, over the templates without a gap, with SciPy's tree counting the neighbours."""
    phi = []
    for m in (2, 3):
        templates = sliding_window_view(np.pad(bpm, (0, 3)), m)
        templates = templates[templates.all(axis=1)]
        if not len(templates):
            return None
        near = KDTree(templates).query_ball_point(templates, radius_bpm, p=np.inf, return_length=True)
        phi.append(np.log(near / len(templates)).mean())
    return phi[0] - phi[1]


@pytest.mark.parametrize("record", RECORDS)
def test_matches_the_definition_on_real_gaps(data, record):
    bpm = real_epoch(data, record)
    radius_bpm = 0.2 * bpm[bpm > 0].std()
    found = ApproximateEntropy(4800).of(levels_of(bpm), int(4 * radius_bpm))
    assert found == pytest.approx(pincus(bpm, radius_bpm), abs=1e-10)


def test_matches_antropy_where_there_is_no_gap(data):
    antropy = pytest.importorskip("antropy")
    bpm = real_rate(data, "1004")[4800:9600]
    assert bpm.all()
    found = ApproximateEntropy(4800).of(levels_of(bpm), int(4 * 0.2 * bpm.std()))
    assert found == pytest.approx(antropy.app_entropy(bpm, order=2), abs=1e-10)


@given(awkward_rates(300), awkward_rates(300), st.sampled_from([0, 1, 12, 120, 2000]))
def test_matches_the_definition_on_awkward_input_whatever_came_before(earlier, bpm, radius):
    entropy = ApproximateEntropy(300)
    entropy.of(levels_of(earlier), radius)
    assert entropy.of(levels_of(bpm), radius) == pytest.approx(pincus(bpm, radius / 4), abs=1e-10)
