"""Finds the humps of a slow series whose resting level is unknown."""

from ctg_edge.dsp.jit import Floats, Ints, kernel

FOOT = 0.15
"""A hump starts and ends at this share of its height above the trough on that side."""
CROWN = 0.1
"""Its peak is the middle of this top share of it, which may be flat."""


@kernel
def hold_dropouts(series: Floats, least: float, longest: int) -> None:
    """Where the series drops to 0 straight from `least` or more, carry that value on for up to `longest` samples."""
    held = 0
    for i in range(1, len(series)):
        if series[i] > 0:
            held = 0
        elif series[i - 1] >= least and held < longest:
            series[i], held = series[i - 1], held + 1


@kernel
def find_humps(series: Floats, first: int, prominence: float, reach: int, found: Ints, heights: Floats) -> int:
    """Peaks with a rise before and a fall after of at least `prominence`, as rows (start, peak, end).

    The troughs are the lowest points within `reach` of the peak and short of the neighbouring peaks, and the height
    is measured from the higher of them. A last hump that has not fallen yet ends with the series. Returns how many.
    """
    length, count, low, peak = len(series), 0, series[first], -1
    for i in range(first, length + 1):
        if peak >= 0 and (i == length or series[i] <= series[peak] - prominence):
            if count < len(found):
                found[count, 1] = peak
                count += 1
            peak, low = -1, series[min(i, length - 1)]
        elif peak >= 0:
            peak = i if series[i] > series[peak] else peak
        elif i < length:
            low = min(low, series[i])
            peak = i if series[i] >= low + prominence else -1
    for hump in range(count):
        peak = found[hump, 1]
        heights[hump] = series[peak]
        for side in range(2):
            step = 2 * side - 1
            if side:
                limit = min(peak + reach, found[hump + 1, 1] if hump + 1 < count else length - 1)
            else:
                limit = max(peak - reach, found[hump - 1, 2] if hump else first)
            low = series[peak]
            for i in range(peak, limit + step, step):
                low = min(low, series[i])
            rise, i = series[peak] - low, peak
            while i != limit and series[i] > low + FOOT * rise:
                i += step
            if side and limit == length - 1 and rise < prominence:
                i = length
            else:
                heights[hump] = min(heights[hump], rise)
            found[hump, 2 * side] = i
        total, samples = 0, 0
        for i in range(found[hump, 0], found[hump, 2]):
            if series[i] >= series[peak] - CROWN * heights[hump]:
                total, samples = total + i, samples + 1
        found[hump, 1] = (total + samples // 2) // samples if samples else peak
    return count
