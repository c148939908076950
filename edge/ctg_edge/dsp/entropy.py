"""Approximate entropy of a series on a grid, exactly, by counting 64 templates at a time."""

import numpy as np
from numpy.typing import NDArray

from ctg_edge.dsp.grid import TOP_LEVEL, Levels
from ctg_edge.dsp.jit import Ints, kernel

Bits = NDArray[np.uint64]
Counts = NDArray[np.uint64]

_WORD = 64
_SMALLEST_PRODUCT = 1e-280


class ApproximateEntropy:
    """ApEn(m = 2, r) of up to `count` samples."""

    def __init__(self, count: int) -> None:
        self._starts = np.zeros(TOP_LEVEL + 2, np.int64)
        self._templates = np.zeros((3, count), np.uint16)
        self._near = np.zeros((3, TOP_LEVEL + 2), np.uint64)
        self._matches = np.zeros((2, count), np.uint64)

    def of(self, levels: Levels, radius: int) -> float | None:
        """ApEn = phi(2) - phi(3) (Pincus 1991), or None without three usable samples in a row.

        phi(m) is the mean, over the templates of m samples, of the log of the share of templates that lie within
        `radius` levels of it at every sample, itself included. No template spans a gap.
        """
        pairs, triples = sort_templates(levels, self._starts, self._templates)
        if triples == 0:
            return None
        count_matches(self._templates, self._starts, radius, self._near, self._matches)
        return mean_log_share(self._matches[0], pairs) - mean_log_share(self._matches[1], triples)


@kernel
def sort_templates(levels: Levels, starts: Ints, templates: Levels) -> tuple[int, int]:
    """Counting sort of the templates by their first level; those that begin with level v begin at column starts[v].

    A template of two samples that has no third gets 0 for it. Returns the numbers of pairs and of triples.
    """
    for level in range(starts.size):
        starts[level] = 0
    for i in range(levels.size - 1):
        if levels[i] and levels[i + 1]:
            starts[levels[i]] += 1
    for level in range(1, starts.size):
        starts[level] += starts[level - 1]
    triples = 0
    for i in range(levels.size - 1):
        if levels[i] and levels[i + 1]:
            starts[levels[i]] -= 1
            column = starts[levels[i]]
            templates[0, column] = levels[i]
            templates[1, column] = levels[i + 1]
            templates[2, column] = levels[i + 2] if i + 2 < levels.size else 0
            triples += templates[2, column] > 0
    return starts[-1], triples


@kernel
def count_bits(word: np.uint64) -> np.uint64:
    """The number of set bits. The compiler knows this form, and emits one instruction for it."""
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@kernel
def count_matches(templates: Levels, starts: Ints, radius: int, near: Bits, matches: Counts) -> None:
    """For each sorted template, how many lie within `radius` over two samples (row 0) and over three (row 1).

    For a block of 64 templates, near[d, v] has a bit for each one whose sample d is within the radius of level v.
    Only the run of templates whose first level is near the block's needs to look at it. `near` is left all zero.
    """
    pairs = starts[-1]
    for i in range(matches.shape[1]):
        matches[0, i] = matches[1, i] = 0
    for block in range(0, pairs, _WORD):
        stop = min(block + _WORD, pairs)
        lowest, highest = TOP_LEVEL + 1, 0
        for d in range(3):
            for j in range(block, stop):
                level = templates[d, j]
                if level:
                    enters, leaves = max(level - radius, 1), min(level + radius, TOP_LEVEL) + 1
                    bit = np.uint64(1) << np.uint64(j - block)
                    near[d, enters] ^= bit
                    near[d, leaves] ^= bit
                    lowest, highest = min(lowest, enters), max(highest, leaves)
        # Unsigned indices spare the test for a negative one, which would double the cost of these loops.
        for v in range(np.uint64(lowest), np.uint64(highest)):
            for d in range(3):
                near[d, v + np.uint64(1)] ^= near[d, v]
        first = starts[max(templates[0, block] - radius, 1)]
        last = starts[min(templates[0, stop - 1] + radius, TOP_LEVEL) + 1]
        for i in range(np.uint64(first), np.uint64(last)):
            both = near[0, templates[0, i]] & near[1, templates[1, i]]
            matches[0, i] += count_bits(both)
            matches[1, i] += count_bits(both & near[2, templates[2, i]])
        for d in range(3):
            for v in range(np.uint64(lowest), np.uint64(highest)):
                near[d, v] = 0


@kernel
def mean_log_share(matches: Counts, templates: int) -> float:
    """The mean of log(matches / templates) over the non-zero entries, by products, which cost less than logs."""
    total, product = 0.0, 1.0
    for count in matches:
        if count > 0:
            product *= count / templates
            if product < _SMALLEST_PRODUCT:
                total += np.log(product)
                product = 1.0
    return float(total + np.log(product)) / templates
