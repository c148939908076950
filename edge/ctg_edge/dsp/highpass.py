"""A causal Butterworth high-pass for a signal with gaps."""

import numpy as np
from numpy.typing import NDArray

from ctg_edge.dsp.jit import Flags, Floats, kernel

ANCHOR = 5
"""At most this many samples on each side fix the line across a bridged gap."""
REACH = 72
"""How far from a bridged sample those are sought."""


def butterworth_highpass(order: int, cutoff: float) -> Floats:
    """Rows (g, a1, a2) of the sections g (1 - 1/z)^2 / (1 + a1/z + a2/z^2), by the bilinear transform.

    `order` is even and `cutoff` is in cycles a sample.
    """
    warped = np.tan(np.pi * cutoff)
    damping = 2 * np.sin(np.pi * (np.arange(order // 2) + 0.5) / order)
    gain = 1 / (1 + damping * warped + warped**2)
    return np.column_stack([gain, 2 * (warped**2 - 1) * gain, (1 - damping * warped + warped**2) * gain])


def frequency_response(sections: Floats, frequencies: Floats) -> NDArray[np.complex128]:
    """H at each of `frequencies`, in cycles a sample."""
    back = np.exp(-2j * np.pi * frequencies)[:, None]
    gain, a1, a2 = sections.T
    return np.asarray(np.prod(gain * (1 - back) ** 2 / (1 + a1 * back + a2 * back**2), axis=1))


def filter_memory(sections: Floats) -> Floats:
    """What `highpass` carries between calls: two values a section, then the level it started from (0 in a gap)."""
    return np.zeros(2 * len(sections) + 1)


@kernel
def _bridge(samples: Floats, flags: Flags, measured: int, at: int, end: int) -> float:
    """The line between the mean of a few samples before the gap at `at` and the mean of a few after it.

    A line between single samples would hold the phase at which a fast oscillation was cut for the whole gap,
    and the filter would turn that offset into a slow wave.
    """
    before = after = at
    while before > max(at - REACH, ANCHOR) and flags[before] != measured:
        before -= 1
    while after < min(at + REACH, end - 1) and flags[after] != measured:
        after += 1
    if flags[before] != measured or flags[after] != measured or before < ANCHOR:
        return float(samples[at])
    left = right = 0.0
    count = 0
    while count < min(ANCHOR, after - before - 1, end - after):
        if flags[before - count] != measured or flags[after + count] != measured:
            break
        left += samples[before - count]
        right += samples[after + count]
        count += 1
    share = (at - before + (count - 1) / 2) / (after - before + count - 1)
    return (left + share * (right - left)) / count


@kernel
def highpass(
    samples: Floats,
    flags: Flags,
    measured: int,
    start: int,
    count: int,
    end: int,
    sections: Floats,
    memory: Floats,
    window: Floats,
) -> None:
    """Filter `count` samples from `start`, and slide them into the rows (value, weight) of `window`.

    Samples flagged `measured` have weight 1. Bridged ones keep the filter running, and have weight 0.
    A sample of 0 is a gap too long to bridge: after it the filter starts at rest on the next sample,
    as if the signal had always been there, so the step across the gap does not ring. Nothing from `end` on is read.
    """
    kept = window.shape[1] - count
    for row in range(2):
        for i in range(kept):
            window[row, i] = window[row, np.uint64(i + count)]
    for i in range(count):
        value = samples[start + i]
        keep = value != 0.0 and flags[start + i] == measured
        if value == 0.0:
            for j in range(len(memory)):
                memory[j] = 0.0
        else:
            if not keep:
                value = _bridge(samples, flags, measured, start + i, end)
            if memory[-1] == 0.0:
                memory[-1] = value
            value -= memory[-1]
            for j in range(len(sections)):
                scaled = sections[j, 0] * value
                value = scaled + memory[2 * j]
                memory[2 * j] = memory[2 * j + 1] - 2.0 * scaled - sections[j, 1] * value
                memory[2 * j + 1] = scaled - sections[j, 2] * value
        window[0, kept + i] = value
        window[1, kept + i] = 1.0 if keep else 0.0
