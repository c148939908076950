"""Known continuous systems, simulated by SciPy at 4 Hz on real pressure, and identified at 0.5 Hz."""

import numpy as np
import pytest
from hypothesis import given
from scipy import optimize, signal

from ctg_edge.dsp.identification import Identifier
from tests.dsp.systems import awkward, real_pressures, second_order_response

LEAD, LENGTH, GAIN = 150, 600, 0.05
IDENTIFIER = Identifier(LENGTH, LEAD, (-15, 40), 64)


def sampled(pressure):
    return np.convolve(pressure, np.ones(9) / 9, "same")[::8][: IDENTIFIER.input_length].copy()


def observed(response, noise, rng):
    """With an offset, a drift, white noise of that share of the response's SD, and three gaps of a minute."""
    outputs, known = response[::8][LEAD : LEAD + LENGTH], np.ones(LENGTH)
    outputs = outputs + np.linspace(3, 4, LENGTH) + rng.normal(0, noise * outputs.std(), LENGTH)
    for start in rng.integers(0, LENGTH - 30, 3):
        known[start : start + 30] = 0
    return outputs * known, known


@pytest.mark.parametrize("delay_s", [-20, -7, 0, 15, 33, 60])
@pytest.mark.parametrize(("radians_per_s", "damping"), [(0.1, 0.7), (0.2, 1.0), (0.06, 1.0)])
def test_delay_within_4_s_and_gain_within_15_percent(data, delay_s, radians_per_s, damping):
    rng = np.random.default_rng(0)
    for pressure in real_pressures(data, 12):
        response = GAIN * second_order_response(pressure, delay_s, radians_per_s, damping)
        system = IDENTIFIER.identify(sampled(pressure), *observed(response, 0.2, rng))
        assert 2 * system.delay == pytest.approx(delay_s, abs=4)
        assert system.gain == pytest.approx(GAIN, rel=0.15)


def test_a_clear_negative_gain_is_found(data):
    for pressure in real_pressures(data, 4):
        response = -GAIN * second_order_response(pressure, 20)
        system = IDENTIFIER.identify(sampled(pressure), *observed(response, 0.2, np.random.default_rng(0)))
        assert 2 * system.delay == pytest.approx(20, abs=4)
        assert system.gain == pytest.approx(-GAIN, rel=0.15)


def test_the_curve_is_the_impulse_response_and_sums_to_the_gain(data):
    pressure = real_pressures(data, 4)[0]
    response = GAIN * second_order_response(pressure, 10)
    system = IDENTIFIER.identify(sampled(pressure), *observed(response, 0.02, np.random.default_rng(0)))
    expected = 2 * GAIN * signal.impulse(([0.01], [1, 0.14, 0.01]), T=np.arange(64) * 2.0)[1]
    np.testing.assert_allclose(system.response, expected, atol=0.03 * expected.max())
    assert system.response.sum() == pytest.approx(system.gain, rel=0.01)


def test_vaf_is_the_best_that_scipy_can_find(data):
    for pressure in real_pressures(data, 4):
        inputs = sampled(pressure)
        outputs, known = observed(GAIN * second_order_response(pressure, 25), 0.7, np.random.default_rng(0))
        at = np.flatnonzero(known)
        line = np.vander(at, 2)

        def unexplained(columns, wanted=outputs[at]):
            return wanted - columns @ np.linalg.lstsq(columns, wanted)[0]

        def residual(parameters, inputs=inputs, at=at, line=line):
            response = signal.lfilter([0, 1], [1, *parameters[1:]], inputs - inputs[0])
            delayed = np.interp(at + LEAD - parameters[0], np.arange(inputs.size), response)
            return unexplained(np.column_stack([line, delayed]))

        best = optimize.least_squares(residual, [12.5, -1.72, 0.756], x_scale=[10, 0.01, 0.01])
        expected = 1 - best.fun.var() / unexplained(line).var()
        assert IDENTIFIER.identify(inputs, outputs, known).vaf == pytest.approx(expected, abs=0.002)


@given(awkward(IDENTIFIER.input_length), awkward(LENGTH), awkward(LENGTH))
def test_any_input_gives_nothing_or_a_finite_system_within_bounds(inputs, outputs, known):
    system = IDENTIFIER.identify(inputs, outputs, np.sign(known))
    if np.ptp(inputs) == 0 or np.ptp(outputs) == 0 or not known.any():
        assert system is None
    if system:
        assert -15 <= system.delay <= 40
        assert 0 <= system.vaf <= 1
        assert np.isfinite([system.gain, *system.response]).all()
