"""The poles of a second-order system by PO-MOESP (Verhaegen and Verdult 2007, chapter 9), from data with gaps."""

import numpy as np

from ctg_edge.dsp.jit import Floats, Ints, kernel
from ctg_edge.dsp.linalg import cholesky, dot, leading_pair

# Rows a power of two apart would compete for the same cache lines.
_PADDING = 8


@kernel
def find_runs(known: Floats, span: int, runs: Ints) -> tuple[int, int]:
    """The ranges [first, stop) of samples that start `span` known ones. Returns their number and total length."""
    count = columns = length = 0
    for i in range(len(known) + 1):
        if i < len(known) and known[i] > 0.0:
            length += 1
            continue
        if length >= span:
            runs[count, 0], runs[count, 1] = i - length, i - span + 1
            count += 1
            columns += length - span + 1
        length = 0
    return count, columns


@kernel
def _hankel_product(left: Floats, right: Floats, runs: Ints, s: int, gram: Floats, top: int, side: int) -> None:
    """G(i, j) = sum of left(t + i) right(t + j) over the runs, written at (`top`, `side`).

    Only the first row and column are summed. G(i + 1, j + 1) is G(i, j) with each run moved on by one sample.
    """
    for i in range(s):
        across = down = 0.0
        for r in range(len(runs)):
            first, stop = runs[r, 0], runs[r, 1]
            across += dot(left[first:stop], right[first + i :])
            down += dot(right[first:stop], left[first + i :])
        gram[top, side + i], gram[top + i, side] = across, down
    for i in range(s - 1):
        above, row = gram[top + i, side:], gram[top + i + 1, side + 1 :]
        for j in range(s - 1):
            row[j] = above[j]
        for r in range(len(runs)):
            first, stop = runs[r, 0], runs[r, 1]
            leaving, entering = right[first:], right[stop:]
            lost, gained = left[first + i], left[stop + i]
            for j in range(s - 1):
                row[j] += gained * entering[j] - lost * leaving[j]


@kernel
def po_moesp(inputs: Floats, outputs: Floats, runs: Ints, s: int, gram: Floats, vectors: Floats) -> tuple[float, float]:
    """(a1, a2) of the characteristic polynomial z^2 + a1 z + a2 of the state matrix A.

    H stacks Hankel blocks of `s` rows: future inputs, past inputs, past outputs, future outputs. The L of H = LQ is
    the Cholesky factor of HH', which costs O(s^2) a run to form. L32, the part of the future outputs that the past
    explains and the future inputs do not, spans the observability matrix O; A solves O[:-1] A = O[1:].
    """
    blocks = (inputs[s:], inputs[0:], outputs[0:], outputs[s:])
    for p in range(3):
        for q in range(p, 4):
            _hankel_product(blocks[p], blocks[q], runs, s, gram, p * s, q * s)
    cholesky(gram, 3 * s, 4 * s)

    # L32 L32' goes in the corner that the future inputs have finished with.
    for i in range(s):
        row = gram[i]
        for j in range(s):
            row[j] = 0.0
        for k in range(s, 3 * s):
            part = gram[k, 3 * s :]
            factor = part[i]
            for j in range(s):
                row[j] += factor * part[j]
    leading_pair(gram, s, vectors)

    first, second = vectors[0, : s - 1], vectors[1, : s - 1]
    g11, g12, g22 = dot(first, first), dot(first, second), dot(second, second)
    m11, m12 = dot(first, vectors[0, 1:]), dot(first, vectors[1, 1:])
    m21, m22 = dot(second, vectors[0, 1:]), dot(second, vectors[1, 1:])
    determinant = g11 * g22 - g12 * g12
    if not determinant > 1e-12:
        return 0.0, 0.0
    return -(g22 * m11 - g12 * (m12 + m21) + g11 * m22) / determinant, (m11 * m22 - m12 * m21) / determinant


class Subspace:
    """PO-MOESP with `s` block rows, or with half or a quarter of that where gaps leave too few columns."""

    def __init__(self, s: int, length: int) -> None:
        self._sizes = (s, s // 2, s // 4)
        self._runs = np.zeros((length // (2 * self._sizes[-1]) + 1, 2), np.int64)
        self._gram = np.zeros((3 * s, 4 * s + _PADDING))
        self._vectors = np.zeros((4, s))

    def poles(self, inputs: Floats, outputs: Floats, known: Floats) -> tuple[float, float, int] | None:
        """(a1, a2, the s that was used). No column of H holds a sample that is not `known`."""
        for s in self._sizes:
            count, columns = find_runs(known, 2 * s, self._runs)
            # With fewer columns than rows, the past would explain the future perfectly, noise and all.
            if columns >= 4 * s:
                return *po_moesp(inputs, outputs, self._runs[:count], s, self._gram, self._vectors), s
        return None
