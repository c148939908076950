"""The delay, gain and impulse response of a second-order system, from its input and output (Warrick 2013)."""

import math
from typing import NamedTuple

import numpy as np

from ctg_edge.dsp.jit import Floats
from ctg_edge.dsp.linalg import dot
from ctg_edge.dsp.second_order import KNOWN, NEGATIVE_RESIDUAL, OUTPUT, RAMP, TERMS, refine, respond, search_delay
from ctg_edge.dsp.subspace import Subspace

LAGS = (1.0, 40.0)
"""The least and greatest mean lag, in samples. A slower system could not be told from drift."""
DAMPINGS = (0.35, 3.0)
"""A lighter damping would let the model ring at the input's own rhythm, and fit anything at any delay."""
NEUTRAL = (math.log(8.0), math.log(0.25))
"""The critically damped poles with which the output is first lined up with the input."""
NO_VARIANCE = 1e-10
LOOK_AHEAD = 1
"""Inputs needed after the last output, beyond those for the most negative delay."""


class System(NamedTuple):
    shape: Floats
    """The delay and the poles, as `second_order` writes them."""
    gain: float
    vaf: float
    """The share of the detrended output's variance that the model accounts for."""
    response: Floats
    """From the delay on."""
    block_rows: int
    variation: float
    """The detrended output's sum of squares."""

    @property
    def delay(self) -> float:
        """In samples, from an impulse to the start of the response; negative if the output leads."""
        return float(self.shape[0])


def impulse_response(shape: Floats, length: int) -> Floats:
    """For a gain of 1, from the delay on."""
    response = np.zeros(length + 1)
    respond(np.eye(1, length + 1, 1)[0], shape, response)
    return response[1:]


class Identifier:
    """For `length` outputs and an input that starts `lead` samples before them, which must exceed any delay by 2."""

    def __init__(self, length: int, lead: int, delays: tuple[int, int], block_rows: int) -> None:
        self._lead, self._response_length = lead, block_rows
        self.input_length = lead + length - delays[0] + LOOK_AHEAD
        ratios = [-2 * math.log(2 * damping) for damping in reversed(DAMPINGS)]
        self.bounds = np.array([delays, np.log(LAGS), ratios])
        self._subspace = Subspace(block_rows, length)
        self._time = np.arange(length, dtype=np.float64)
        self._terms = np.zeros((TERMS, length))
        self._work = np.zeros((5, self.input_length))
        self._squares = np.zeros((2, TERMS, TERMS))

    def identify(self, inputs: Floats, outputs: Floats, known: Floats) -> System | None:
        """`known` is 1 or 0 for each output. None if too little is known, or either signal is flat."""
        terms, lead, length = self._terms, self._lead, len(outputs)
        if (count := dot(known, known)) < TERMS:
            return None
        terms[KNOWN] = known
        terms[RAMP] = known * (self._time - dot(known, self._time) / count)
        terms[OUTPUT] = self._detrend(outputs)
        if (variation := dot(terms[OUTPUT], terms[OUTPUT])) < NO_VARIANCE * count:
            return None

        shape = np.array([0.0, *NEUTRAL])
        search_delay(inputs, lead, terms, self.bounds, shape, self._work)
        aligned = self._detrend(inputs[lead - int(shape[0]) :][:length])
        if dot(aligned, aligned) < NO_VARIANCE * count:
            return None
        if not (poles := self._subspace.poles(aligned, terms[OUTPUT], terms[KNOWN])):
            return None
        a1, a2, block_rows = poles
        starts = [shape]
        if (start := self._shape_of(a1, a2)) is not None:
            search_delay(inputs, lead, terms, self.bounds, start, self._work)
            starts.append(start)
        # Noise can put the subspace's poles beside a poor local optimum, so the neutral start competes with them.
        fits = [(*refine(inputs, lead, terms, self.bounds, s, self._work, self._squares), s) for s in starts]
        vaf, gain, shape = min(fits, key=lambda fit: (1 - fit[0]) / (1 if fit[1] > 0 else NEGATIVE_RESIDUAL))
        return System(shape, gain, vaf, gain * impulse_response(shape, self._response_length), block_rows, variation)

    def _detrend(self, values: Floats) -> Floats:
        known, ramp = self._terms[KNOWN], self._terms[RAMP]
        level, slope = dot(known, values) / dot(known, known), dot(ramp, values) / dot(ramp, ramp)
        return np.asarray(known * (values - level) - slope * ramp)

    def _shape_of(self, a1: float, a2: float) -> Floats | None:
        """Write 1 + a1/z + a2/z^2 as a multiple of 1 + p D + q D^2, within bounds. None if p is not positive."""
        level = 1 + a1 + a2
        if not (level > 0 and (lag := -(a1 + 2 * a2) / level) > 0):
            return None
        shape = np.array([0.0, math.log(lag), math.log(max(a2 / level / lag**2, NO_VARIANCE))])
        return shape.clip(self.bounds[:, 0], self.bounds[:, 1])
