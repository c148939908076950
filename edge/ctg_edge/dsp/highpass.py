"""A causal Butterworth high-pass that starts afresh after each gap."""

import numpy as np

from ctg_edge.dsp.jit import Flags, Floats, kernel


def butterworth_highpass(order: int, cutoff: float) -> Floats:
    """Rows (g, a1, a2) of the sections g (1 - 1/z)^2 / (1 + a1/z + a2/z^2), by the bilinear transform.

    `order` is even and `cutoff` is in cycles a sample.
    """
    warped = np.tan(np.pi * cutoff)
    damping = 2 * np.sin(np.pi * (np.arange(order // 2) + 0.5) / order)
    gain = 1 / (1 + damping * warped + warped**2)
    return np.column_stack([gain, 2 * (warped**2 - 1) * gain, (1 - damping * warped + warped**2) * gain])


def filter_memory(sections: Floats) -> Floats:
    """What `highpass` carries between calls: two values a section, then the level it started from (0 in a gap)."""
    return np.zeros(2 * len(sections) + 1)


@kernel
def highpass(
    samples: Floats, flags: Flags, start: int, count: int, trusted: int,
    sections: Floats, memory: Floats, filtered: Floats, weights: Floats, at: int,
) -> None:  # fmt: skip
    """Filter `count` samples from `start` into `filtered` from `at`, in transposed direct form II.

    A sample of 0 is a gap. After one the filter starts at rest on the first sample, as if the signal had always
    been there, so that the step across the gap does not ring. Only samples flagged `trusted` are written, with
    weight 1; the others pass through the filter but leave value and weight 0.
    """
    for i in range(count):
        value = samples[start + i]
        keep = value != 0.0 and flags[start + i] == trusted
        if value == 0.0:
            for j in range(len(memory)):
                memory[j] = 0.0
        else:
            if memory[-1] == 0.0:
                memory[-1] = value
            value -= memory[-1]
            for j in range(len(sections)):
                scaled = sections[j, 0] * value
                value = scaled + memory[2 * j]
                memory[2 * j] = memory[2 * j + 1] - 2.0 * scaled - sections[j, 1] * value
                memory[2 * j + 1] = scaled - sections[j, 2] * value
        filtered[at + i] = value if keep else 0.0
        weights[at + i] = 1.0 if keep else 0.0
