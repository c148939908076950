"""The false-signal detector's inputs: running features of a fetal channel's rate. All are past-only.

The *reference* is the mother's pulse, which the channel may be following. The *pressure* is the toco.
A *track* is a run of the rate without a jump; a gap ends it only if the rate comes back somewhere else.
"""

import math

import numpy as np

from ctg_edge.dsp.jit import Floats, Floats32, Record, Records, kernel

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

# What is noted each second, when it can be seen. Each is a feature four times: as its running mean over each span.
MEASURES = (
    "offset",  # The rate itself. Its feature is the rate now less that mean.
    "roughness",  # The mean step from sample to sample.
    "held",  # The share of samples that repeat the one before.
    "swing",  # The step from the last second's rate.
    "distance",  # From the reference.
    "lagged_distance",  # Of the rate a few seconds ago from the reference now.
    "double_distance",  # From twice the reference.
    "half_distance",  # Of twice the rate from the reference.
    "close",  # 1 within CLOSE_BPM of the reference.
    "drift",  # How much the rate less the reference has changed in a few seconds.
    "reference_swing",  # The reference's own step from the last second.
    "with_pressure",  # Positive while the rate rises with a contraction, as a mother's does.
    "present",  # The share of samples with a rate.
    "reference_present",  # 1 with a reference.
    "jumps",  # 1 for a step of over JUMP_BPM.
    "spread",  # From the rate's own 20 s mean.
)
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
"""The features that are no running mean. `_describe_moment` defines each."""
FEATURES = (*(f"{measure}_{span}" for measure in MEASURES for span in SPANS), *MOMENTARY)
_MOMENT = np.dtype([(name, np.float32) for name in MOMENTARY])

# A rate of 0 means that there is none. Ages and gaps stop at AGE_CAP_S.
MEMORY = np.dtype(
    [
        # The rate: its latest sample, the mean of its latest second, and how long it has been missing since.
        ("sample_bpm", np.float64),
        ("rate_bpm", np.float64),
        ("gap_s", np.float64),
        # The latest reference, and how long ago it was seen.
        ("reference_bpm", np.float64),
        ("reference_age_s", np.float64),
        # The present track, and its entry: the jump that began it, the gap before that, and where it landed.
        ("track_age_s", np.float64),
        ("entry_jump_bpm", np.float64),
        ("entry_gap_s", np.float64),
        ("entry_rate_bpm", np.float64),
        ("entry_distance_bpm", np.float64),
        # The track before it: how long it lasted, its mean rate, and its mean distance from the reference.
        ("last_track_age_s", np.float64),
        ("last_track_rate_bpm", np.float64),
        ("last_track_distance_bpm", np.float64),
        # The toco's running mean over 4 s and over 120 s. The first exceeds the second in a contraction.
        ("pressure", np.float64),
        ("slow_pressure", np.float64),
        # The running mean of a measure over a span is sums[measure, span] / weights[measure, span].
        ("sums", np.float64, (_MEASURES, _SPANS)),
        ("weights", np.float64, (_MEASURES, _SPANS)),
        # Seconds spent in each bin of BIN_BPM, fading over 20 minutes: by the rate, and by the reference.
        ("own_histogram", np.float64, (BINS,)),
        ("reference_histogram", np.float64, (BINS,)),
        # The last LAG_S seconds, newest first: the rate, and the rate less the reference (_NO_DIFFERENCE without both).
        ("recent_rates_bpm", np.float64, (LAG_S,)),
        ("recent_differences_bpm", np.float64, (LAG_S,)),
    ],
    align=True,
)
_NO_DIFFERENCE = math.inf
_NEWEST, _OLDEST = 0, LAG_S - 1


def new_memory() -> Records:
    memory = np.zeros(1, MEMORY)
    memory["reference_age_s"] = AGE_CAP_S
    return memory


@kernel
def _note(state: Record, measure: int, value: float) -> None:
    for span in range(_SPANS):
        state["sums"][measure, span] += value
        state["weights"][measure, span] += 1.0


@kernel
def _mean(state: Record, measure: int, span: int) -> float:
    total, weight = state["sums"][measure, span], state["weights"][measure, span]
    return float((total + _UNSEEN_WEIGHT * _UNSEEN[measure]) / (weight + _UNSEEN_WEIGHT))


@kernel
def _level(state: Record, span: int) -> float:
    """The running mean of the rate."""
    return float(state["sums"][OFFSET, span] / (state["weights"][OFFSET, span] + _FLUSH))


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
def _forget(state: Record) -> None:
    """Let a second pass: fade the running means and the histograms, and age the recent seconds."""
    for measure in range(_MEASURES):
        for span in range(_SPANS):
            state["sums"][measure, span] = state["sums"][measure, span] * _KEEP[span] + _FLUSH
            state["weights"][measure, span] = state["weights"][measure, span] * _KEEP[span] + _FLUSH
    for slot in range(BINS):
        state["own_histogram"][slot] = state["own_histogram"][slot] * HISTOGRAM_KEEP + _FLUSH
        state["reference_histogram"][slot] = state["reference_histogram"][slot] * HISTOGRAM_KEEP + _FLUSH
    for age in range(_OLDEST, _NEWEST, -1):
        state["recent_rates_bpm"][age] = state["recent_rates_bpm"][age - 1]
        state["recent_differences_bpm"][age] = state["recent_differences_bpm"][age - 1]


@kernel
def _follow_reference(state: Record, reference: float, pressure: float) -> None:
    state["pressure"] += (pressure - state["pressure"]) * (1 - _KEEP[SHORT])
    state["slow_pressure"] += (pressure - state["slow_pressure"]) * (1 - _KEEP[LONG])
    _note(state, REFERENCE_PRESENT, 1.0 if reference > 0.0 else 0.0)
    if reference > 0.0:
        if state["reference_age_s"] == 0.0:
            _note(state, REFERENCE_SWING, min(abs(reference - state["reference_bpm"]), STEP_CAP_BPM))
        state["reference_bpm"], state["reference_age_s"] = reference, 0.0
        state["reference_histogram"][_bin(reference)] += 1.0
    else:
        state["reference_age_s"] = min(state["reference_age_s"] + 1.0, AGE_CAP_S)


@kernel
def _begin_track(state: Record, rate: float, jump: float) -> None:
    state["last_track_age_s"] = state["track_age_s"]
    state["last_track_rate_bpm"] = _level(state, TRACK) if state["track_age_s"] > 0.0 else rate
    state["last_track_distance_bpm"] = _mean(state, DISTANCE, TRACK)
    state["track_age_s"] = 0.0
    state["entry_jump_bpm"], state["entry_gap_s"], state["entry_rate_bpm"] = jump, state["gap_s"], rate
    known = state["reference_age_s"] < AGE_CAP_S
    state["entry_distance_bpm"] = _distance(rate, state["reference_bpm"]) if known else _UNSEEN[DISTANCE]
    for measure in range(_MEASURES):
        state["sums"][measure, TRACK] = state["weights"][measure, TRACK] = 0.0


@kernel
def _follow_rate(state: Record, samples: Floats, rate: float) -> float:
    """Note the second's texture, and return its largest jump if that began a track, or else 0."""
    first = state["sample_bpm"] == 0.0
    jump = steps = held = present = 0.0
    for sample in samples:
        if sample > 0.0:
            step = sample - state["sample_bpm"] if state["sample_bpm"] > 0.0 else 0.0
            jump = step if abs(step) > abs(jump) else jump
            steps += min(abs(step), STEP_CAP_BPM)
            held += 1.0 if step == 0.0 else 0.0
            present += 1.0
            state["sample_bpm"] = sample
    jumped = abs(jump) > JUMP_BPM
    if jumped or first:
        _begin_track(state, state["sample_bpm"], jump)
    else:
        _note(state, SWING, min(abs(rate - state["rate_bpm"]), STEP_CAP_BPM))
    _note(state, OFFSET, rate)
    _note(state, ROUGHNESS, steps / max(present, 1.0))
    _note(state, HELD, held / max(present, 1.0))
    _note(state, PRESENT, present / len(samples))
    _note(state, JUMPS, 1.0 if jumped else 0.0)
    _note(state, SPREAD, _distance(rate, _level(state, MEDIUM)))
    rise = math.tanh((rate - _level(state, TRACK)) / STEP_CAP_BPM)
    _note(state, WITH_PRESSURE, rise * math.tanh((state["pressure"] - state["slow_pressure"]) / STEP_CAP_BPM))
    state["rate_bpm"], state["gap_s"] = rate, 0.0
    state["track_age_s"] = min(state["track_age_s"] + 1.0, AGE_CAP_S)
    return jump if jumped else 0.0


@kernel
def _compare(state: Record, rate: float, reference: float) -> None:
    distance = _distance(rate, reference)
    _note(state, DISTANCE, distance)
    _note(state, DOUBLE_DISTANCE, _distance(rate, 2 * reference))
    _note(state, HALF_DISTANCE, _distance(2 * rate, reference))
    _note(state, CLOSE, 1.0 if distance <= CLOSE_BPM else 0.0)
    earlier_rate, earlier_difference = state["recent_rates_bpm"][_OLDEST], state["recent_differences_bpm"][_OLDEST]
    if earlier_rate > 0.0:
        _note(state, LAGGED_DISTANCE, _distance(earlier_rate, reference))
        if earlier_difference != _NO_DIFFERENCE:
            _note(state, DRIFT, min(abs(rate - reference - earlier_difference), STEP_CAP_BPM))
    state["recent_differences_bpm"][_NEWEST] = rate - reference


@kernel
def _describe_means(state: Record, rate: float, features: Floats32) -> None:
    for measure in range(_MEASURES):
        for span in range(_SPANS):
            mean = rate - _level(state, span) if measure == OFFSET else _mean(state, measure, span)
            features[measure * _SPANS + span] = mean


@kernel
def _describe_moment(state: Record, rate: float, mixture: float, moment: Record) -> None:
    moment["rate"] = rate
    moment["mixture"] = mixture
    moment["pressure"] = state["pressure"] - state["slow_pressure"]

    # Against the latest reference, however old, until it is too old to be known.
    known, reference, cap = state["reference_age_s"] < AGE_CAP_S, state["reference_bpm"], 2 * DISTANCE_CAP_BPM
    moment["reference_known"] = 1.0 if known else 0.0
    moment["reference_age"] = math.log1p(state["reference_age_s"])
    moment["difference"] = min(max(rate - reference, -cap), cap) if known else 0.0
    moment["distance"] = _distance(rate, reference) if known else _UNSEEN[DISTANCE]
    moment["double_distance"] = _distance(rate, 2 * reference) if known else _UNSEEN[DISTANCE]

    # Against the start of this track, and the track before it.
    moment["track_age"] = math.log1p(state["track_age_s"])
    moment["entry_jump"] = state["entry_jump_bpm"]
    moment["entry_size"] = abs(state["entry_jump_bpm"])
    moment["entry_gap"] = math.log1p(state["entry_gap_s"])
    moment["entry_distance"] = state["entry_distance_bpm"]
    moment["travel"] = rate - state["entry_rate_bpm"]
    moment["last_track_age"] = math.log1p(state["last_track_age_s"])
    moment["last_track_offset"] = rate - state["last_track_rate_bpm"]
    moment["last_track_distance"] = state["last_track_distance_bpm"]

    # Against where the rate and the reference have usually been.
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
    own_level, other_level = own_sum / own_mass, other_sum / other_mass
    moment["own_density"] = _density(own, rate, own_mass)
    moment["own_mass"] = math.log(own_mass)
    moment["own_offset"] = rate - own_level
    moment["track_own_offset"] = _level(state, TRACK) - own_level
    moment["own_distance"] = _distance(_level(state, MEDIUM), own_level)
    moment["share_below"] = below / own_mass
    moment["reference_density"] = _density(other, rate, other_mass) if known else 0.0
    moment["double_density"] = _density(other, rate / 2, other_mass) if known else 0.0
    moment["reference_offset"] = rate - other_level if known else 0.0
    moment["reference_distance"] = _distance(_level(state, MEDIUM), other_level) if known else _UNSEEN[DISTANCE]


@kernel
def track(
    memory: Records, samples: Floats, rate: float, reference: float, pressure: float, mixture: float, features: Floats32
) -> float:
    """Take one second, in which 0 is no signal and `rate` is the mean of `samples`; write FEATURES if there is a rate.

    `mixture` is passed on as a feature. It is the verdict of Warrick's Gaussian mixture on this second: 1 for the
    mother's pulse, -1 for a rate of its own, and 0 for no opinion.
    Each mean is S / W, with S <- k S + x and W <- k W + 1 for a measure x that was seen, and k = 1 - 1 s / span.
    Returns the jump in bpm that began a new track in this second, or 0.
    """
    state = memory[0]
    _forget(state)
    _follow_reference(state, reference, pressure)
    state["recent_rates_bpm"][_NEWEST], state["recent_differences_bpm"][_NEWEST] = rate, _NO_DIFFERENCE
    if rate <= 0.0:
        _note(state, PRESENT, 0.0)
        state["gap_s"] = min(state["gap_s"] + 1.0, AGE_CAP_S)
        if state["gap_s"] == AGE_CAP_S:
            state["sample_bpm"] = state["track_age_s"] = 0.0
        return 0.0
    jump = _follow_rate(state, samples, rate)
    # A rate that is near the reference may be the reference, and must not come to pass for its own usual level.
    weight = UNCONFIRMED_WEIGHT
    if reference > 0.0:
        _compare(state, rate, reference)
        weight = 1.0 if _mean(state, DISTANCE, SHORT) > JUMP_BPM else 0.0
    state["own_histogram"][_bin(rate)] += weight
    _describe_means(state, rate, features)
    _describe_moment(state, rate, mixture, features[_MEASURES * _SPANS :].view(_MOMENT)[0])
    return jump
