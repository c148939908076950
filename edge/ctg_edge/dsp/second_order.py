"""Fits a delayed second-order system whose impulse response starts at 0, to data with gaps and drift.

The model is y(t) = gain x(t - delay) + a line, with (1 + p D + q D^2) x(t) = u(t - 1) and D = 1 - 1/z. It is stable
for any positive p and q. `shape` is (delay in samples, ln p, ln (q / p^2)): p is the response's mean lag, and
q / p^2 is about 1 / (2 damping)^2.
"""

import math

import numpy as np

from ctg_edge.dsp.jit import Floats, kernel
from ctg_edge.dsp.linalg import cholesky, dot

SHAPE = 3
MAX_STEPS = 20
MAX_HALVINGS = 4
MAX_MOVE = (6.0, 1.0, 1.5)
DAMPING = 1e-5
CONVERGED = 1e-4
"""A step that takes less than this share off the residual is the last."""
NEGATIVE_RESIDUAL = 0.75
"""A negative gain must leave no more than this share of the residual that the best positive one leaves."""

# The rows of `terms`. All are 0 where the output is not known.
KNOWN, RAMP, RESPONSE, SLOPES, OUTPUT, TERMS = 0, 1, 2, 3, 6, 7


@kernel
def respond(inputs: Floats, shape: Floats, out: Floats) -> None:
    """x for the input u, which is taken to have stood at its first value for ever."""
    p = math.exp(shape[1])
    q = p * p * math.exp(shape[2])
    scale = 1.0 / (1.0 + p + q)
    near, far = (p + 2.0 * q) * scale, q * scale
    last = before = driving = inputs[0]
    for t in range(len(inputs)):
        last, before = (scale * driving - far * before) + near * last, last
        out[t], driving = last, inputs[t]


@kernel
def search_delay(inputs: Floats, lead: int, terms: Floats, bounds: Floats, shape: Floats, work: Floats) -> None:
    """Set the delay to the whole shift at which these poles explain most of the output.

    `inputs[lead]` is simultaneous with the first output. RAMP is orthogonal to KNOWN, and OUTPUT to both.
    A nearly periodic input fits almost as well upside down and half a period away, so a positive gain is preferred.
    """
    known, ramp, output = terms[KNOWN], terms[RAMP], terms[OUTPUT]
    count, spread = dot(known, known), dot(ramp, ramp)
    respond(inputs, shape, work[0])
    total = dot(output, output)
    best = math.inf
    for delay in range(int(bounds[0, 0]), int(bounds[0, 1]) + 1):
        shifted = work[0, lead - delay :]
        level = slope = energy = product = 0.0
        for t in range(len(known)):
            x = shifted[t]
            level += known[t] * x
            energy += known[t] * x * x
            slope += ramp[t] * x
            product += output[t] * x
        energy -= level * level / count + slope * slope / spread
        if energy > 0.0:
            residual = (total - product * product / energy) / (1.0 if product > 0.0 else NEGATIVE_RESIDUAL)
            if residual < best:
                best, shape[0] = residual, delay


@kernel
def fill_response(inputs: Floats, lead: int, terms: Floats, shape: Floats, work: Floats) -> None:
    """Fill in the delayed response, and its derivatives by `shape`.

    With F the filter, dx/dp = -D F x and dx/dq = -D^2 F x. A delay between samples is interpolated.
    """
    respond(inputs, shape, work[0])
    respond(work[0], shape, work[1])
    p = math.exp(shape[1])
    q = p * p * math.exp(shape[2])
    whole = math.floor(shape[0])
    part = shape[0] - whole
    once, twice = work[0, lead - whole - 2 :], work[1, lead - whole - 2 :]
    known, response = terms[KNOWN], terms[RESPONSE]
    by_delay, by_lag, by_ratio = terms[SLOPES], terms[SLOPES + 1], terms[SLOPES + 2]
    for t in range(len(known)):
        step = once[t + 1] - once[t + 2]
        response[t], by_delay[t] = known[t] * (once[t + 2] + part * step), known[t] * step
    for t in range(len(known)):
        # `respond` delays by a sample, so F x is read one sample on.
        newer, middle, older = twice[t + 3] - twice[t + 2], twice[t + 2] - twice[t + 1], twice[t + 1] - twice[t]
        first = newer + part * (middle - newer)
        second = first - (middle + part * (older - middle))
        by_lag[t], by_ratio[t] = -known[t] * (p * first + 2.0 * q * second), -known[t] * q * second


@kernel
def fill_gram(terms: Floats, gram: Floats) -> None:
    """The product of each pair of terms, in the upper triangle."""
    for i in range(TERMS):
        for j in range(i, TERMS):
            gram[i, j] = dot(terms[i], terms[j])


@kernel
def _solve(gram: Floats, held: np.int64, factor: Floats, step: Floats) -> tuple[float, float]:
    """(energy explained, gain), and the Gauss-Newton step in `shape`. Bit k of `held` keeps parameter k still."""
    for i in range(TERMS):
        for j in range(i, TERMS):
            factor[i, j] = gram[i, j]
    for k in range(SHAPE):
        factor[SLOPES + k, SLOPES + k] *= 0.0 if held >> k & 1 else 1.0 + DAMPING
    cholesky(factor, len(factor) - 1, len(factor))
    explained = factor[RESPONSE, OUTPUT]
    gain = explained / factor[RESPONSE, RESPONSE] if explained != 0.0 else 0.0
    for k in range(SHAPE - 1, -1, -1):
        row = factor[SLOPES + k]
        total = row[OUTPUT] / gain if gain != 0.0 else 0.0
        for j in range(k + 1, SHAPE):
            total -= row[SLOPES + j] * step[j]
        step[k] = total / row[SLOPES + k] if row[SLOPES + k] > 0.0 else 0.0
    return explained * explained, gain


@kernel
def refine(
    inputs: Floats, lead: int, terms: Floats, bounds: Floats, shape: Floats, work: Floats, squares: Floats
) -> tuple[float, float]:
    """Move `shape`, within `bounds`, to where the output error is least. Returns (variance accounted for, gain).

    Gauss-Newton with the gain and the line projected out (Kaufman 1975); a step that does not help is halved.
    """
    gram, factor, step, trial = squares[0], squares[1], work[2], work[3]
    for k in range(SHAPE):
        trial[k] = shape[k]
    total = dot(terms[OUTPUT], terms[OUTPUT])
    best, best_gain, halvings = -1.0, 0.0, 0
    for _ in range(MAX_STEPS):
        fill_response(inputs, lead, terms, trial, work)
        fill_gram(terms, gram)
        held = np.int64(0)  # A literal would have `_solve` compiled twice.
        explained, gain = _solve(gram, held, factor, work[4])
        if explained > best:
            finished = best >= 0.0 and explained - best < CONVERGED * (total - explained)
            best, best_gain, halvings = explained, gain, 0
            for k in range(SHAPE):
                shape[k] = trial[k]
                if shape[k] == bounds[k, 1 if work[4, k] > 0.0 else 0]:
                    held |= 1 << k
            if finished:
                break
            _solve(gram, held, factor, step)
            scale = 1.0
            for k in range(SHAPE):
                scale = max(scale, abs(step[k]) / MAX_MOVE[k])
        else:
            halvings, scale = halvings + 1, 2.0
            if halvings > MAX_HALVINGS:
                break
        for k in range(SHAPE):
            step[k] /= scale
            trial[k] = min(max(shape[k] + step[k], bounds[k, 0]), bounds[k, 1])
    return min(best / total, 1.0), best_gain
