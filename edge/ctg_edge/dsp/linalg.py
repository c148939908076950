"""The two factorisations that kernels need. Numba's own need SciPy, and allocate."""

import math

from ctg_edge.dsp.jit import Floats, kernel

DEPENDENT = 1e-11
"""A row with less than this share of its energy left is a combination of the rows before it."""
MAX_SWEEPS = 200
CONVERGED = 1e-16


@kernel
def cholesky(matrix: Floats, rows: int, size: int) -> None:
    """The first `rows` rows of R, where R'R = G, written over the upper triangle of G (`size` square).

    G may be semi-definite: the row of a dependent variable becomes zeros.
    """
    for j in range(rows):
        row = matrix[j, j:size]
        energy = row[0]
        # Four rows a pass, since the time goes in loading and storing `row`.
        for k in range(0, j - 3, 4):
            a, b, c, d = matrix[k, j:size], matrix[k + 1, j:size], matrix[k + 2, j:size], matrix[k + 3, j:size]
            a0, b0, c0, d0 = a[0], b[0], c[0], d[0]
            for i in range(len(row)):
                row[i] -= a0 * a[i] + b0 * b[i] + c0 * c[i] + d0 * d[i]
        for k in range(j - j % 4, j):
            a = matrix[k, j:size]
            a0 = a[0]
            for i in range(len(row)):
                row[i] -= a0 * a[i]
        scale = 1.0 / math.sqrt(row[0]) if row[0] > DEPENDENT * energy and energy > 0.0 else 0.0
        for i in range(len(row)):
            row[i] *= scale


@kernel
def dot(first: Floats, second: Floats) -> float:
    """Over the length of `first`."""
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def leading_pair(matrix: Floats, size: int, vectors: Floats) -> None:
    """An orthonormal basis for the two leading eigenvectors of a semi-definite matrix, by orthogonal iteration.

    It is left in the first two of the four rows of `vectors`. A direction that the matrix lacks is zeros.
    """
    for i in range(size):
        vectors[0, i], vectors[1, i] = 1.0 / (1 + i), 1.0 - 2.0 * i / size
    for _ in range(MAX_SWEEPS):
        moved = 0.0
        for k in range(2):
            old, new, leader = vectors[k, :size], vectors[2 + k, :size], vectors[0, :size]
            for i in range(size):
                new[i] = dot(old, matrix[i])
            overlap = k * dot(new, leader)
            for i in range(size):
                new[i] -= overlap * leader[i]
            energy = dot(new, new)
            scale = 1.0 / math.sqrt(energy) if energy > 0.0 else 0.0
            for i in range(size):
                moved += (scale * new[i] - old[i]) ** 2
                old[i] = scale * new[i]
        if moved < CONVERGED:
            break
