"""Known continuous systems, simulated by SciPy at 4 Hz, and seen only as an RMS over a sliding minute."""

import numpy as np
import pytest
from hypothesis import given
from scipy import optimize, signal

from ctg_edge.dsp.rms_fit import RmsIdentifier
from tests.dsp.systems import awkward, drawn_pressure, second_order_response

LENGTH, WINDOW, LEAD, GAIN = 600, 30, 150, 0.05
IDENTIFIER = RmsIdentifier(LENGTH, WINDOW, LEAD, (-15, 40), 64)
SPAN = IDENTIFIER.span
EVERY_OUTPUT, EVERY_SAMPLE = np.ones(LENGTH), np.ones(SPAN)


def by_block(values):
    return values.reshape(-1, 8).mean(axis=1)


def sliding_rms(amplitude, measured=EVERY_SAMPLE):
    power, count = (np.convolve(one, np.ones(WINDOW), "valid") for one in (measured * amplitude**2, measured))
    return np.sqrt(power / count)


def signals(level, gain, delay_s, measured=EVERY_SAMPLE):
    pressure = drawn_pressure(seed=0)
    amplitude = by_block(level + gain * second_order_response(pressure, delay_s))[LEAD : LEAD + SPAN]
    return by_block(pressure)[: IDENTIFIER.input_length], sliding_rms(amplitude, measured)


@pytest.mark.parametrize("delay_s", [-20, 0, 33])
@pytest.mark.parametrize(("level", "gain"), [(-0.4, GAIN), (5, GAIN), (4.5, -GAIN)], ids=["deep", "shallow", "falling"])
def test_the_delay_and_gain_do_not_depend_on_the_depth_or_on_what_was_measured(level, gain, delay_s):
    measured = 1.0 * (np.arange(SPAN) % 47 > 8)
    inputs, outputs = signals(level, gain, delay_s, measured)
    system = IDENTIFIER.identify(inputs, measured, outputs, EVERY_OUTPUT)
    assert 2 * system.delay == pytest.approx(delay_s, abs=1)
    assert [system.gain, system.response.sum()] == pytest.approx([gain, gain], rel=0.02)
    assert system.vaf > 0.999


def test_vaf_is_the_best_that_scipy_can_find():
    inputs, outputs = signals(0, GAIN, 25)
    outputs += np.random.default_rng(0).normal(0, 0.5 * outputs.std(), LENGTH)
    at = np.arange(SPAN)

    def residual(parameters):
        delay, a1, a2, level, slope, gain = parameters
        response = signal.lfilter([0, 1 + a1 + a2], [1, a1, a2], inputs - inputs[0])
        delayed = np.interp(at + LEAD - delay, np.arange(inputs.size), response)
        return outputs - sliding_rms(level + slope * at / SPAN + gain * delayed)

    best = optimize.least_squares(residual, [12.5, -1.72, 0.756, 0.5, 0, GAIN], x_scale="jac")
    expected = 1 - np.mean(best.fun**2) / signal.detrend(outputs).var()
    assert IDENTIFIER.identify(inputs, EVERY_SAMPLE, outputs, EVERY_OUTPUT).vaf == pytest.approx(expected, abs=0.002)


@given(awkward(IDENTIFIER.input_length), awkward(SPAN), awkward(LENGTH), awkward(LENGTH))
def test_any_input_gives_nothing_or_a_finite_system_within_bounds(inputs, measured, outputs, known):
    if system := IDENTIFIER.identify(inputs, np.minimum(measured, 1), outputs, np.sign(known)):
        assert -15 <= system.delay <= 40
        assert 0 <= system.vaf <= 1
        assert np.isfinite([system.gain, *system.response]).all()
