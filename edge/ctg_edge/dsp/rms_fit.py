"""Identifies a system whose output is only seen as an RMS over a sliding window.

The system sets an amplitude, a(t) = level + slope t + gain x(t - delay), with x as in `second_order`. What is seen is
y = sqrt(sum m a^2 / sum m) over the window, where m is the share of each sample that was measured. That exceeds the
window's mean most where a rises or falls, so each peak of y is wider than the mean's. A linear fit reads the extra
width as a slower response that starts sooner, by up to 15 s when contractions set most of the amplitude.
"""

import math

import numpy as np

from ctg_edge.dsp.identification import Identifier, System, impulse_response
from ctg_edge.dsp.jit import Floats, kernel
from ctg_edge.dsp.linalg import cholesky, dot
from ctg_edge.dsp.second_order import CONVERGED, KNOWN, OUTPUT, RAMP, RESPONSE, SLOPES, TERMS, fill_gram, fill_response

MAX_TRIALS = 40
FIRST_DAMPING = 1e-4
LEAST_DAMPING = 1e-7
DAMPING_FACTOR = 8.0
NO_POWER = 1e-12

# Each parameter has the index of the row of `terms` that is its derivative. The shape is the last three.
LEVEL, SLOPE, GAIN, PARAMETERS = KNOWN, RAMP, RESPONSE, OUTPUT
RATIO = PARAMETERS - 1


@kernel
def window_sums(weights: Floats, values: Floats, out: Floats) -> None:
    """The sum of weights x values over each window. The window is as long as leaves len(out) of them."""
    last = len(values) - len(out)
    total = 0.0
    for t in range(last):
        total += weights[t] * values[t]
    for t in range(len(out)):
        newest = np.uint64(t + last)
        total += weights[newest] * values[newest]
        out[t] = total
        total -= weights[t] * values[t]


@kernel
def _linearise(
    terms: Floats, measured: Floats, outputs: Floats, known: Floats, parameters: Floats, work: Floats, seen: Floats
) -> None:
    """Fill `seen` with the derivative of y by each parameter, dy = sum m a da / (y sum m), and then the residual."""
    amplitude, weighted = work[2, : len(measured)], work[3, : len(measured)]
    support, scale = work[4, : len(outputs)], work[5, : len(outputs)]
    for t in range(len(measured)):
        amplitude[t] = parameters[LEVEL] + parameters[SLOPE] * terms[RAMP, t] + parameters[GAIN] * terms[RESPONSE, t]
        weighted[t] = measured[t] * amplitude[t]
    window_sums(measured, terms[KNOWN], support)
    window_sums(weighted, amplitude, scale)
    for t in range(len(outputs)):
        count = max(support[t], 1.0)
        rms = math.sqrt(max(scale[t] / count, NO_POWER))
        seen[OUTPUT, t], scale[t] = known[t] * (outputs[t] - rms), known[t] / (count * rms)
    for k in range(PARAMETERS):
        window_sums(weighted, terms[k], seen[k])
        factor = parameters[GAIN] if k >= SLOPES else 1.0
        for t in range(len(outputs)):
            seen[k, t] *= factor * scale[t]


@kernel
def _step(gram: Floats, damping: float, bounds: Floats, parameters: Floats, factor: Floats, trial: Floats) -> None:
    """Put one Levenberg-Marquardt step from `parameters` in `trial`. One that presses on its bound is kept still."""
    for i in range(TERMS):
        for j in range(i, TERMS):
            factor[i, j] = gram[i, j]
    for k in range(PARAMETERS):
        held = k >= SLOPES and parameters[k] == bounds[k - SLOPES, 1 if gram[k, OUTPUT] > 0.0 else 0]
        factor[k, k] *= 0.0 if held else 1.0 + damping
    cholesky(factor, len(factor) - 1, len(factor))
    for k in range(PARAMETERS - 1, -1, -1):
        total = factor[k, OUTPUT]
        for j in range(k + 1, PARAMETERS):
            total -= factor[k, j] * trial[j]
        trial[k] = total / factor[k, k] if factor[k, k] > 0.0 else 0.0
    for k in range(PARAMETERS):
        trial[k] += parameters[k]
        if k >= SLOPES:
            trial[k] = min(max(trial[k], bounds[k - SLOPES, 0]), bounds[k - SLOPES, 1])


@kernel
def fit_rms(
    inputs: Floats,
    lead: int,
    measured: Floats,
    outputs: Floats,
    known: Floats,
    bounds: Floats,
    parameters: Floats,
    terms: Floats,
    seen: Floats,
    work: Floats,
    squares: Floats,
) -> float:
    """Move `parameters`, within `bounds`, to their likeliest values. Returns E, the sum of the squared errors in y.

    The window hides a fast pole, so a small error can trade that pole for delay. The pole ratio therefore has a prior:
    a normal one, with the mean and variance of its whole range. What is minimised is E (1 + z^2 / n), where z is the
    ratio's standard score and n the number of windows that do not overlap, since errors last as long as a window.
    """
    low, high = bounds[RATIO - SLOPES, 0], bounds[RATIO - SLOPES, 1]
    windows = dot(known, known) / (len(measured) - len(outputs) + 1)
    usual_ratio, pull = (low + high) / 2, 12.0 / (high - low) ** 2 / windows
    gram, factor, trial = squares[0], squares[1], work[6, :PARAMETERS]
    for k in range(PARAMETERS):
        trial[k] = parameters[k]
    least, best_error, damping = math.inf, math.inf, FIRST_DAMPING * DAMPING_FACTOR
    for _ in range(MAX_TRIALS):
        fill_response(inputs, lead, terms, trial[SLOPES:], work)
        _linearise(terms, measured, outputs, known, trial, work, seen)
        error = dot(seen[OUTPUT], seen[OUTPUT])
        cost = error * (1.0 + pull * (trial[RATIO] - usual_ratio) ** 2)
        if cost < least:
            finished = least - cost < CONVERGED * cost
            least, best_error, damping = cost, error, max(damping / DAMPING_FACTOR, LEAST_DAMPING)
            for k in range(PARAMETERS):
                parameters[k] = trial[k]
            if finished:
                break
            fill_gram(seen, gram)
            weight = pull * error * error / cost if cost > 0.0 else 0.0
            gram[RATIO, RATIO] += weight
            gram[RATIO, OUTPUT] += weight * (usual_ratio - parameters[RATIO])
        else:
            damping *= DAMPING_FACTOR
        _step(gram, damping, bounds, parameters, factor, trial)
    return best_error


class RmsIdentifier:
    """For `length` outputs, each the RMS of `window` samples. The first window begins `lead` samples into the input."""

    def __init__(self, length: int, window: int, lead: int, delays: tuple[int, int], block_rows: int) -> None:
        self._linear = Identifier(length, lead, delays, block_rows)
        self._window, self._lead = window, lead
        self.input_length = self._linear.input_length + window - 1
        self.span = length + window - 1
        """How many samples the windows cover together."""
        self._ones = np.ones(self.input_length)
        self._means = np.zeros(self._linear.input_length)
        self._terms = np.zeros((TERMS, self.span))
        self._terms[KNOWN], self._terms[RAMP] = 1.0, np.linspace(-1, 1, self.span)
        self._seen = np.zeros((TERMS, length))
        self._work = np.zeros((7, self.input_length))
        self._squares = np.zeros((2, TERMS, TERMS))

    def identify(self, inputs: Floats, measured: Floats, outputs: Floats, known: Floats) -> System | None:
        """`measured` is m over the `span`, and `known` is 1 or 0 for each output. None as for `Identifier`.

        The search starts from the linear system between the input's mean over each window and the outputs.
        """
        centred = inputs - inputs.mean()
        window_sums(self._ones, centred, self._means)
        linear = self._linear.identify(self._means / self._window, outputs, known)
        if linear is None:
            return None
        parameters = np.array([dot(known, outputs) / dot(known, known), 0.0, linear.gain, *linear.shape])
        error = fit_rms(
            centred, self._lead, measured, outputs, known, self._linear.bounds, parameters,
            self._terms, self._seen, self._work, self._squares,
        )  # fmt: skip
        # The amplitudes a and -a have the same RMS. The one that is meant is positive on average.
        gain = float(parameters[GAIN]) * math.copysign(1.0, parameters[LEVEL])
        shape = parameters[SLOPES:]
        response = gain * impulse_response(shape, len(linear.response))
        return linear._replace(shape=shape, gain=gain, vaf=max(1 - error / linear.variation, 0.0), response=response)
