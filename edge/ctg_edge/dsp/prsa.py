"""Phase-rectified signal averaging."""

from ctg_edge.dsp.grid import STEPS_PER_UNIT, Levels
from ctg_edge.dsp.jit import kernel


@kernel
def capacities(levels: Levels, scale: int) -> tuple[int, float, float]:
    """The number of places that could be anchors, and the capacities at the rising and at the falling anchors.

    An anchor is a sample i where the sum of x[i : i + T] is above (or below) that of x[i - T : i]. With X the mean
    of the stretches around the anchors, the capacity is (sum X[0 : s] - sum X[-s : 0]) / 2s (Bauer 2006; Rivolta 2020).
    For T = s = `scale` that is the mean of the difference that chose the anchors, over 2s, so X is never built.
    No stretch spans a gap, and a capacity without anchors is 0.
    """
    places = rises = falls = risen = fallen = run = difference = 0
    for i in range(levels.size):
        run = run + 1 if levels[i] else 0
        difference += levels[i]
        if i >= scale:
            difference -= 2 * levels[i - scale]
        if i >= 2 * scale:
            difference += levels[i - 2 * scale]
        if run >= 2 * scale:
            places += 1
            rises += difference > 0
            falls += difference < 0
            risen += max(difference, 0)
            fallen += min(difference, 0)
    divisor = 2 * scale * STEPS_PER_UNIT
    return places, risen / (divisor * max(rises, 1)), fallen / (divisor * max(falls, 1))
