"""Causal rejection of jumps, and bridging of short gaps."""

import numpy as np

from ctg_edge.dsp.jit import Flags, Floats, kernel

LOWEST, HIGHEST = 30.0, 240.0
JUMP = 30.0
"""The largest believable step between neighbouring samples. Each missing sample between them adds one to it."""
CONFIRM = 8
"""Samples at a new level before it is believed."""
BRIDGE = 60
"""Gaps of fewer samples than this are bridged. It is also as far back as anything is revised."""
BRIDGED, MEASURED = 1, 2

# The kernel's memory. Places are sample counts since the first call.
_COUNT, _KEPT, _KEPT_AT, _DOUBTED, _DOUBTED_AT, _DOUBTS, _DOUBTS_FROM, _LEFT, _LEFT_AT = range(9)
MEMORY = 9 + BRIDGE


def new_memory() -> Floats:
    return np.zeros(MEMORY)


@kernel
def _keep(clean: Floats, state: Flags, origin: int, memory: Floats, place: int, value: float) -> None:
    """Accept a sample, and draw a straight line back to the one accepted before it if that is near enough."""
    before = int(memory[_KEPT_AT])
    if memory[_KEPT] > 0 and place - before <= BRIDGE:
        slope = (value - memory[_KEPT]) / (place - before)
        for between in range(before + 1, place):
            clean[origin + between] = memory[_KEPT] + slope * (between - before)
            state[origin + between] = BRIDGED
    clean[origin + place] = value
    state[origin + place] = MEASURED
    memory[_KEPT], memory[_KEPT_AT] = value, place


@kernel
def despike(clean: Floats, state: Flags, end: int, memory: Floats, a: float, b: float, c: float, d: float) -> None:
    """Write four new samples to `clean[end - 4 : end]`, revising the last BRIDGE samples where need be.

    A sample within JUMP of the last accepted one is accepted. Any other is held in doubt, and accepted with its
    fellows once CONFIRM of them agree. A level that was reached by a jump, and is left within BRIDGE samples by a
    jump back to where it came from, is struck out.
    """
    origin = end - 4 - int(memory[_COUNT])
    for value in (a, b, c, d):
        place = int(memory[_COUNT])
        memory[_COUNT] += 1
        usable = LOWEST <= value <= HIGHEST
        memory[9 + place % BRIDGE] = value if usable else 0.0
        if not usable:
            continue
        unseen = min(place - memory[_KEPT_AT] - 1 - memory[_DOUBTS], BRIDGE / 2)
        if memory[_KEPT] == 0 or abs(value - memory[_KEPT]) <= JUMP + unseen:
            _keep(clean, state, origin, memory, place, value)
            memory[_DOUBTS] = 0
            continue
        agrees = abs(value - memory[_DOUBTED]) < JUMP + place - memory[_DOUBTED_AT]
        if memory[_DOUBTS] == 0 or not agrees or place - memory[_DOUBTS_FROM] >= BRIDGE:
            memory[_DOUBTS], memory[_DOUBTS_FROM] = 0, place
        memory[_DOUBTS] += 1
        memory[_DOUBTED], memory[_DOUBTED_AT] = value, place
        if memory[_DOUBTS] < CONFIRM:
            continue
        first = int(memory[_DOUBTS_FROM])
        if memory[_LEFT] > 0 and first - memory[_LEFT_AT] <= BRIDGE - CONFIRM and abs(value - memory[_LEFT]) <= JUMP:
            memory[_KEPT], memory[_KEPT_AT], memory[_LEFT] = memory[_LEFT], memory[_LEFT_AT], 0
        else:
            memory[_LEFT], memory[_LEFT_AT] = memory[_KEPT], memory[_KEPT_AT]
        for doubted in range(first, place + 1):
            if memory[9 + doubted % BRIDGE] > 0:
                _keep(clean, state, origin, memory, doubted, memory[9 + doubted % BRIDGE])
        memory[_DOUBTS] = 0
