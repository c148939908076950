import numpy as np
import pytest
from hypothesis import given

from ctg_edge.dsp.floating_line import FloatingLine
from tests.dsp.epochs import RECORDS, awkward_rates, levels_of, on_grid, real_epoch, sine


def plainly(bpm, reach):
    def running(values, statistic):
        result = np.zeros(bpm.size)
        for i in np.flatnonzero(bpm):
            near = values[max(i - reach, 0) : i + reach + 1]
            result[i] = statistic(near[near > 0])
        return result

    return bpm - running(running(bpm, lambda near: np.sort(near)[(near.size - 1) // 2]), np.mean)


@pytest.mark.parametrize("record", RECORDS)
def test_matches_sorting_on_real_gaps(data, record):
    bpm = real_epoch(data, record)
    np.testing.assert_allclose(FloatingLine(4800, 64).remove(levels_of(bpm)), plainly(bpm, 64), atol=1e-9)


@given(awkward_rates(200))
def test_matches_sorting_on_awkward_input(bpm):
    np.testing.assert_allclose(FloatingLine(200, 16).remove(levels_of(bpm)), plainly(bpm, 16), atol=1e-9)


@pytest.mark.parametrize("hz", [0.03, 0.04, 0.045, 0.05, 0.06, 0.08, 0.1, 0.3, 0.9])
def test_an_oscillation_keeps_its_size_and_loses_its_drift(hz):
    bpm = on_grid(np.linspace(110, 170, 4800) + sine(hz, 5))
    assert FloatingLine(4800, 64).remove(levels_of(bpm)).std() == pytest.approx(5 / np.sqrt(2), rel=0.1)
