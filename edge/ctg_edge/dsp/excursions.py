"""Finds the stretches in which a series leaves its level."""

from ctg_edge.dsp.jit import Floats, Ints, kernel


@kernel
def find_excursions(
    series: Floats, level: Floats, sign: float, first: int, edge: float, height: float, gap: int, found: Ints
) -> int:
    """Runs of sign (x - level) > `edge` that reach `height`, as rows (start, peak, end); returns how many.

    A run goes on through up to `gap` missing samples, and starts and ends on samples that are present.
    """
    count, start, peak, last, top = 0, -1, 0, 0, 0.0
    for i in range(first, len(series) + 1):
        present = i < len(series) and series[i] > 0 and level[i] > 0
        away = sign * (series[i] - level[i]) if present else 0.0
        if away > edge:
            if start < 0:
                start, top = i, 0.0
            if away > top:
                peak, top = i, away
            last = i
        elif start >= 0 and (present or i - last > gap or i == len(series)):
            if top >= height and count < len(found):
                found[count, 0], found[count, 1], found[count, 2] = start, peak, last + 1
                count += 1
            start = -1
    return count
