"""Causal rejection of jumps, and bridging of short gaps."""

import numpy as np

from ctg_edge.dsp.jit import Flags, Floats, Record, Records, kernel

LOWEST_BPM, HIGHEST_BPM = 30.0, 240.0
JUMP_BPM = 30.0
"""The largest believable step between neighbouring samples. Each missing sample between them adds 1 bpm."""
CONFIRM_SAMPLES = 8
"""Samples at a new level before it is believed."""
BRIDGE_SAMPLES = 60
"""Gaps of fewer samples than this are bridged. It is also as far back as anything is revised."""
BRIDGED, MEASURED = 1, 2

# A place is a sample's number, counted from the first call. A rate of 0 means that there is none.
MEMORY = np.dtype(
    [
        ("next_place", np.int64),
        # The latest sample that was accepted.
        ("kept_bpm", np.float64),
        ("kept_place", np.int64),
        # The run of samples in doubt: they agree with each other, but not with the one that was accepted.
        ("doubt_count", np.int64),
        ("doubt_first_place", np.int64),
        ("doubt_latest_bpm", np.float64),
        ("doubt_latest_place", np.int64),
        # The last sample accepted before the latest jump that was believed, in case the rate jumps back to it.
        ("before_jump_bpm", np.float64),
        ("before_jump_place", np.int64),
        # The last BRIDGE_SAMPLES as they came, each at its place modulo BRIDGE_SAMPLES.
        ("recent_bpm", np.float64, (BRIDGE_SAMPLES,)),
    ],
    align=True,
)


def new_memory() -> Records:
    return np.zeros(1, MEMORY)


@kernel
def _keep(clean: Floats, flags: Flags, origin: int, state: Record, place: int, bpm: float) -> None:
    """Accept a sample, and draw a straight line back to the one accepted before it if that is near enough."""
    before = state["kept_place"]
    if state["kept_bpm"] > 0 and place - before <= BRIDGE_SAMPLES:
        slope = (bpm - state["kept_bpm"]) / (place - before)
        for between in range(before + 1, place):
            clean[origin + between] = state["kept_bpm"] + slope * (between - before)
            flags[origin + between] = BRIDGED
    clean[origin + place] = bpm
    flags[origin + place] = MEASURED
    state["kept_bpm"], state["kept_place"] = bpm, place


@kernel
def _follows_kept(state: Record, place: int, bpm: float) -> bool:
    missing = min(place - state["kept_place"] - 1 - state["doubt_count"], BRIDGE_SAMPLES / 2)
    return bool(state["kept_bpm"] == 0 or abs(bpm - state["kept_bpm"]) <= JUMP_BPM + missing)


@kernel
def _doubt(state: Record, place: int, bpm: float) -> None:
    """Add a sample to the run in doubt. It starts a new run if it disagrees, or if the run is too old to revise."""
    agrees = abs(bpm - state["doubt_latest_bpm"]) < JUMP_BPM + place - state["doubt_latest_place"]
    if state["doubt_count"] == 0 or not agrees or place - state["doubt_first_place"] >= BRIDGE_SAMPLES:
        state["doubt_count"], state["doubt_first_place"] = 0, place
    state["doubt_count"] += 1
    state["doubt_latest_bpm"], state["doubt_latest_place"] = bpm, place


@kernel
def _believe_doubted(clean: Floats, flags: Flags, origin: int, state: Record) -> None:
    """Accept the whole run in doubt. If it is a return from the jump before, bridge over all that lay between."""
    soon = state["doubt_first_place"] - state["before_jump_place"] <= BRIDGE_SAMPLES - CONFIRM_SAMPLES
    same_level = state["before_jump_bpm"] > 0 and abs(state["doubt_latest_bpm"] - state["before_jump_bpm"]) <= JUMP_BPM
    if soon and same_level:
        state["kept_bpm"], state["kept_place"] = state["before_jump_bpm"], state["before_jump_place"]
        state["before_jump_bpm"] = 0.0
    else:
        state["before_jump_bpm"], state["before_jump_place"] = state["kept_bpm"], state["kept_place"]
    for place in range(state["doubt_first_place"], state["doubt_latest_place"] + 1):
        bpm = state["recent_bpm"][place % BRIDGE_SAMPLES]
        if bpm > 0:
            _keep(clean, flags, origin, state, place, bpm)
    state["doubt_count"] = 0


@kernel
def despike(clean: Floats, flags: Flags, end: int, memory: Records, a: float, b: float, c: float, d: float) -> None:
    """Write four new samples to `clean[end - 4 : end]`, revising the last BRIDGE_SAMPLES where need be.

    A sample within JUMP_BPM of the last accepted one is accepted. Any other is held in doubt, and accepted with its
    fellows once CONFIRM_SAMPLES agree. A level that was reached by a jump, and is left within BRIDGE_SAMPLES by a
    jump back to where it came from, is struck out.
    """
    state = memory[0]
    origin = end - 4 - state["next_place"]  # Where place 0 would be in `clean`.
    for bpm in (a, b, c, d):
        place = state["next_place"]
        state["next_place"] += 1
        usable = LOWEST_BPM <= bpm <= HIGHEST_BPM
        state["recent_bpm"][place % BRIDGE_SAMPLES] = bpm if usable else 0.0
        if not usable:
            continue
        if _follows_kept(state, place, bpm):
            _keep(clean, flags, origin, state, place, bpm)
            state["doubt_count"] = 0
        else:
            _doubt(state, place, bpm)
            if state["doubt_count"] >= CONFIRM_SAMPLES:
                _believe_doubted(clean, flags, origin, state)
