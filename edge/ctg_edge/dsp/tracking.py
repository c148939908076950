"""Running features of a rate beside a reference rate that it may have been mistaken for. All are past-only.

A *track* is a run of the rate without a jump; a gap ends it only if the rate comes back somewhere else.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ctg_edge.dsp.jit import Floats, Floats32, kernel

JUMP_BPM = 15.0
STEP_CAP_BPM = 10.0
DISTANCE_CAP_BPM = 30.0
CLOSE_BPM = 3.0
LAG_S = 6
"""A pulse taken by the toco belt or an oximeter is averaged, and trails the Doppler by about this much."""
AGE_CAP_S = 1800.0
BIN_BPM = 5.0
BINS = 62
HISTOGRAM_KEEP = 1 - 1 / 1200
UNCONFIRMED_WEIGHT = 0.2
"""What a second counts in the rate's own histogram when no reference tells it apart."""

MEASURES = (
    "offset", "roughness", "held", "swing", "distance", "lagged_distance", "double_distance", "half_distance", "close",
    "drift", "reference_swing", "with_pressure", "present", "reference_present", "jumps", "spread",
)  # fmt: skip
(
    OFFSET, ROUGHNESS, HELD, SWING, DISTANCE, LAGGED_DISTANCE, DOUBLE_DISTANCE, HALF_DISTANCE, CLOSE,
    DRIFT, REFERENCE_SWING, WITH_PRESSURE, PRESENT, REFERENCE_PRESENT, JUMPS, SPREAD,
) = range(len(MEASURES))  # fmt: skip
SPANS = ("4s", "20s", "120s", "track")
SHORT, MEDIUM, LONG, TRACK = range(len(SPANS))
_KEEP = (1 - 1 / 4, 1 - 1 / 20, 1 - 1 / 120, 1 - 1 / 120)
_MEASURES, _SPANS = len(MEASURES), len(SPANS)
# What a mean tends to when its measure has not been seen for a while: neither near the reference nor far from it.
_UNSEEN = tuple(DISTANCE_CAP_BPM / 2 if "distance" in name else 0.0 for name in MEASURES)
_UNSEEN_WEIGHT = 0.02
_FLUSH = 1e-20
"""Added to every decaying sum, which would otherwise end as a slow denormal number."""

MOMENTARY = (
    "rate", "mixture", "difference", "distance", "double_distance", "reference_age", "reference_known", "track_age",
    "entry_jump", "entry_size", "entry_gap", "entry_distance", "travel", "last_track_age", "last_track_offset",
    "last_track_distance", "own_density", "reference_density", "double_density", "own_mass", "own_offset",
    "track_own_offset", "own_distance", "reference_offset", "reference_distance", "share_below", "pressure",
)  # fmt: skip
FEATURES = (*(f"{measure}_{span}" for measure in MEASURES for span in SPANS), *MOMENTARY)

_SCALARS = (
    "sample", "rate", "gap", "reference", "reference_age", "track_age", "entry_jump", "entry_gap", "entry_rate",
    "entry_distance", "last_track_age", "last_track_rate", "last_track_distance", "pressure", "slow_pressure",
)  # fmt: skip
MEMORY = np.dtype(
    [(name, np.float64) for name in _SCALARS]
    + [(name, np.float64, (_MEASURES, _SPANS)) for name in ("sums", "weights")]
    + [(name, np.float64, (BINS,)) for name in ("own_histogram", "reference_histogram")]
    + [(name, np.float64, (LAG_S,)) for name in ("rates", "differences")],
    align=True,
)
Memory = NDArray[np.void]


def new_memory() -> Memory:
    memory = np.zeros(1, MEMORY)
    memory["reference_age"] = AGE_CAP_S
    return memory


@kernel
def _note(memory: Memory, measure: int, value: float) -> None:
    for span in range(_SPANS):
        memory[0]["sums"][measure, span] += value
        memory[0]["weights"][measure, span] += 1.0


@kernel
def _mean(memory: Memory, measure: int, span: int) -> float:
    total, weight = memory[0]["sums"][measure, span], memory[0]["weights"][measure, span]
    return float((total + _UNSEEN_WEIGHT * _UNSEEN[measure]) / (weight + _UNSEEN_WEIGHT))


@kernel
def _level(memory: Memory, span: int) -> float:
    return float(memory[0]["sums"][OFFSET, span] / (memory[0]["weights"][OFFSET, span] + _FLUSH))


@kernel
def _distance(first: float, second: float) -> float:
    return min(abs(first - second), DISTANCE_CAP_BPM)


@kernel
def _bin(rate: float) -> int:
    return min(max(int(rate / BIN_BPM), 1), BINS - 2)


@kernel
def _density(histogram: Floats, rate: float, mass: float) -> float:
    """The square root of the histogram's share within about a bin of `rate`."""
    middle = _bin(rate)
    above = min(max(rate / BIN_BPM - middle, 0.0), 1.0)
    return math.sqrt((histogram[middle - 1] * (1 - above) + histogram[middle] + histogram[middle + 1] * above) / mass)


@kernel
def _forget(memory: Memory) -> None:
    state = memory[0]
    for measure in range(_MEASURES):
        for span in range(_SPANS):
            state["sums"][measure, span] = state["sums"][measure, span] * _KEEP[span] + _FLUSH
            state["weights"][measure, span] = state["weights"][measure, span] * _KEEP[span] + _FLUSH
    for slot in range(BINS):
        state["own_histogram"][slot] = state["own_histogram"][slot] * HISTOGRAM_KEEP + _FLUSH
        state["reference_histogram"][slot] = state["reference_histogram"][slot] * HISTOGRAM_KEEP + _FLUSH
    for age in range(LAG_S - 1, 0, -1):
        state["rates"][age] = state["rates"][age - 1]
        state["differences"][age] = state["differences"][age - 1]


@kernel
def _follow_reference(memory: Memory, reference: float, pressure: float) -> None:
    state = memory[0]
    state["pressure"] += (pressure - state["pressure"]) * (1 - _KEEP[SHORT])
    state["slow_pressure"] += (pressure - state["slow_pressure"]) * (1 - _KEEP[LONG])
    _note(memory, REFERENCE_PRESENT, 1.0 if reference > 0.0 else 0.0)
    if reference > 0.0:
        if state["reference_age"] == 0.0:
            _note(memory, REFERENCE_SWING, min(abs(reference - state["reference"]), STEP_CAP_BPM))
        state["reference"], state["reference_age"] = reference, 0.0
        state["reference_histogram"][_bin(reference)] += 1.0
    else:
        state["reference_age"] = min(state["reference_age"] + 1.0, AGE_CAP_S)


@kernel
def _begin_track(memory: Memory, rate: float, jump: float) -> None:
    state = memory[0]
    state["last_track_age"] = state["track_age"]
    state["last_track_rate"] = _level(memory, TRACK) if state["track_age"] > 0.0 else rate
    state["last_track_distance"] = _mean(memory, DISTANCE, TRACK)
    state["track_age"], state["entry_jump"], state["entry_gap"], state["entry_rate"] = 0.0, jump, state["gap"], rate
    known = state["reference_age"] < AGE_CAP_S
    state["entry_distance"] = _distance(rate, state["reference"]) if known else _UNSEEN[DISTANCE]
    for measure in range(_MEASURES):
        state["sums"][measure, TRACK] = state["weights"][measure, TRACK] = 0.0


@kernel
def _follow_rate(memory: Memory, samples: Floats, rate: float) -> float:
    """Note the second's texture, and return its largest jump if that began a track, or else 0."""
    state = memory[0]
    first = state["sample"] == 0.0
    jump = steps = held = present = 0.0
    for sample in samples:
        if sample > 0.0:
            step = sample - state["sample"] if state["sample"] > 0.0 else 0.0
            jump = step if abs(step) > abs(jump) else jump
            steps += min(abs(step), STEP_CAP_BPM)
            held += 1.0 if step == 0.0 else 0.0
            present += 1.0
            state["sample"] = sample
    jumped = abs(jump) > JUMP_BPM
    if jumped or first:
        _begin_track(memory, state["sample"], jump)
    else:
        _note(memory, SWING, min(abs(rate - state["rate"]), STEP_CAP_BPM))
    _note(memory, OFFSET, rate)
    _note(memory, ROUGHNESS, steps / max(present, 1.0))
    _note(memory, HELD, held / max(present, 1.0))
    _note(memory, PRESENT, present / len(samples))
    _note(memory, JUMPS, 1.0 if jumped else 0.0)
    _note(memory, SPREAD, _distance(rate, _level(memory, MEDIUM)))
    rise = math.tanh((rate - _level(memory, TRACK)) / STEP_CAP_BPM)
    _note(memory, WITH_PRESSURE, rise * math.tanh((state["pressure"] - state["slow_pressure"]) / STEP_CAP_BPM))
    state["rate"], state["gap"], state["track_age"] = rate, 0.0, min(state["track_age"] + 1.0, AGE_CAP_S)
    return jump if jumped else 0.0


@kernel
def _compare(memory: Memory, rate: float, reference: float) -> None:
    state = memory[0]
    distance = _distance(rate, reference)
    _note(memory, DISTANCE, distance)
    _note(memory, DOUBLE_DISTANCE, _distance(rate, 2 * reference))
    _note(memory, HALF_DISTANCE, _distance(2 * rate, reference))
    _note(memory, CLOSE, 1.0 if distance <= CLOSE_BPM else 0.0)
    if state["rates"][LAG_S - 1] > 0.0:
        _note(memory, LAGGED_DISTANCE, _distance(state["rates"][LAG_S - 1], reference))
        if state["differences"][LAG_S - 1] != math.inf:
            _note(memory, DRIFT, min(abs(rate - reference - state["differences"][LAG_S - 1]), STEP_CAP_BPM))
    state["differences"][0] = rate - reference


@kernel
def _describe(memory: Memory, rate: float, mixture: float, features: Floats32) -> None:
    state = memory[0]
    for measure in range(_MEASURES):
        for span in range(_SPANS):
            mean = rate - _level(memory, span) if measure == OFFSET else _mean(memory, measure, span)
            features[measure * _SPANS + span] = mean
    own, other = state["own_histogram"], state["reference_histogram"]
    # One second at the present rate keeps an empty histogram's mean defined.
    own_mass, own_sum, other_mass, other_sum, below = 1.0, rate, 1.0, rate, 0.0
    for slot in range(BINS):
        middle = (slot + 0.5) * BIN_BPM
        own_mass += own[slot]
        own_sum += own[slot] * middle
        other_mass += other[slot]
        other_sum += other[slot] * middle
        below += own[slot] if middle < rate else 0.0
    known = state["reference_age"] < AGE_CAP_S
    own_level, other_level, cap = own_sum / own_mass, other_sum / other_mass, 2 * DISTANCE_CAP_BPM
    momentary = (
        rate,
        mixture,
        min(max(rate - state["reference"], -cap), cap) if known else 0.0,
        _distance(rate, state["reference"]) if known else _UNSEEN[DISTANCE],
        _distance(rate, 2 * state["reference"]) if known else _UNSEEN[DISTANCE],
        math.log1p(state["reference_age"]),
        1.0 if known else 0.0,
        math.log1p(state["track_age"]),
        state["entry_jump"],
        abs(state["entry_jump"]),
        math.log1p(state["entry_gap"]),
        state["entry_distance"],
        rate - state["entry_rate"],
        math.log1p(state["last_track_age"]),
        rate - state["last_track_rate"],
        state["last_track_distance"],
        _density(own, rate, own_mass),
        _density(other, rate, other_mass) if known else 0.0,
        _density(other, rate / 2, other_mass) if known else 0.0,
        math.log(own_mass),
        rate - own_level,
        _level(memory, TRACK) - own_level,
        _distance(_level(memory, MEDIUM), own_level),
        rate - other_level if known else 0.0,
        _distance(_level(memory, MEDIUM), other_level) if known else _UNSEEN[DISTANCE],
        below / own_mass,
        state["pressure"] - state["slow_pressure"],
    )
    for index in range(len(momentary)):
        features[_MEASURES * _SPANS + index] = momentary[index]


@kernel
def track(
    memory: Memory, samples: Floats, rate: float, reference: float, pressure: float, mixture: float, features: Floats32
) -> float:
    """Take one second, in which 0 is no signal and `rate` is the mean of `samples`; write FEATURES if there is a rate.

    Each mean is S / W, with S <- k S + x and W <- k W + 1 for a measure x that was seen, and k = 1 - 1 s / span.
    Returns the jump in bpm that began a new track in this second, or 0.
    """
    state = memory[0]
    _forget(memory)
    _follow_reference(memory, reference, pressure)
    state["rates"][0], state["differences"][0] = rate, math.inf
    if rate <= 0.0:
        _note(memory, PRESENT, 0.0)
        state["gap"] = min(state["gap"] + 1.0, AGE_CAP_S)
        if state["gap"] == AGE_CAP_S:
            state["sample"] = state["track_age"] = 0.0
        return 0.0
    jump = _follow_rate(memory, samples, rate)
    weight = UNCONFIRMED_WEIGHT
    if reference > 0.0:
        _compare(memory, rate, reference)
        weight = 1.0 if _mean(memory, DISTANCE, SHORT) > JUMP_BPM else 0.0
    state["own_histogram"][_bin(rate)] += weight
    _describe(memory, rate, mixture, features)
    return jump
