"""Autoregressive spectra of a window with gaps."""

import math

import numpy as np

from ctg_edge.dsp.jit import Floats, kernel

SPECTRUM_POINTS = 128
MAX_REFLECTION = 1 - 1e-6
NODES = 32
NODE_STEP = 0.6
FIRST_NODE = -16.0


@kernel
def autocorrelation(values: Floats, weights: Floats, lags: Floats) -> float:
    count = energy = 0.0
    for i in range(len(values)):
        count += weights[i]
        energy += values[i] * values[i]
    lags[0] = energy / max(count, 1.0)
    for k in range(1, len(lags)):
        later, later_weights = values[k:], weights[k:]
        pairs = total = 0.0
        for i in range(len(later)):
            both = weights[i] * later_weights[i]
            pairs += both
            total += both * (later[i] - values[i]) ** 2
        lags[k] = lags[0] - 0.5 * total / max(pairs, 1.0)
    return count


@kernel
def levinson(lags: Floats, count: float, models: Floats) -> tuple[int, float]:
    error = best_error = best_length = lags[0]
    best, penalty, step = 0, 1.0, count ** (1.0 / count)
    models[0, 0] = 1.0
    for p in range(1, len(lags)):
        total = 0.0
        for j in range(p):
            total += models[p - 1, j] * lags[p - j]
        if not abs(total) < MAX_REFLECTION * error:
            break
        reflection = -total / error
        models[p, 0] = 1.0
        for j in range(1, p):
            models[p, j] = models[p - 1, j] + reflection * models[p - 1, p - j]
        models[p, p] = reflection
        error *= 1.0 - reflection * reflection
        penalty *= step
        if error * penalty < best_length:
            best, best_error, best_length = p, error, error * penalty
    return best, best_error


@kernel
def evaluate(coefficients: Floats, powers: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = 0.0
    for k in range(len(coefficients)):
        coefficient = coefficients[k]
        for i in range(len(out)):
            out[i] += coefficient * powers[k, i]


@kernel
def band_rms(model: Floats, lags: Floats, edges: Floats, powers: Floats, steps: Floats, work: Floats, rms: Floats) -> None:
    numerator = work[2, : len(model)]
    for k in range(len(model)):
        total = 0.0
        for j in range(k):
            total += model[j] * lags[k - j]
        numerator[k] = total
    evaluate(model, powers, work[0])
    evaluate(numerator, powers, work[1])
    half = len(edges) * NODES
    below = 0.0
    for e in range(len(edges)):
        total = 0.0
        for n in range(NODES):
            i = e * NODES + n
            re, im = work[0, i], work[0, half + i]
            total += steps[n] * (work[1, half + i] * re - work[1, i] * im) / (re * re + im * im)
        cumulative = 2.0 * (lags[0] * edges[e] + total / math.pi)
        if e:
            rms[e - 1] = math.sqrt(max(cumulative - below, 0.0))
        below = cumulative


class AutoregressiveModel:
    def __init__(self, max_order: int, edges: Floats) -> None:
        self.lags = np.zeros(max_order + 1)
        self.models = np.zeros((max_order + 1, max_order + 1))
        self.edges = edges
        depths = np.exp(FIRST_NODE + NODE_STEP * np.arange(NODES))
        self.steps = NODE_STEP * depths
        points = np.exp(np.add.outer(2j * np.pi * edges, -depths)).ravel()
        powers = points ** np.arange(max_order + 1)[:, None]
        self.powers = np.hstack([powers.real, powers.imag])
        self.work = np.zeros((3, self.powers.shape[1]))
        self.rms = np.zeros(len(edges) - 1)

    def fit(self, values: Floats, weights: Floats) -> int:
        count = autocorrelation(values, weights, self.lags)
        order, _ = levinson(self.lags, count, self.models)
        band_rms(self.models[order, : order + 1], self.lags, self.edges, self.powers, self.steps, self.work, self.rms)
        return order
