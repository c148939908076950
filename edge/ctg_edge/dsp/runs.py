"""Finds and measures the stretches in which a series leaves its level. 0 stands for a missing sample."""

from ctg_edge.dsp.jit import Floats, Ints, kernel

EDGE = 4.0
"""A run lasts while the series is further than this from its level."""
LEAST_HEIGHT = 9.0
LEAST_LENGTH = 12
SPLIT_HEIGHT, SPLIT_SHARE = 15.0, 0.25
SHORT_GAP, LONG_GAP = 30, 180


@kernel
def find_runs(series: Floats, level: Floats, sign: float, since: int, found: Ints) -> int:
    """Runs of sign (x - level) > EDGE that end after `since`, as rows (start, end); returns how many.

    A run is cut in two where, between peaks of SPLIT_HEIGHT, it falls to SPLIT_SHARE of the lower one. It goes on
    through a SHORT_GAP, and through a LONG_GAP if it has already been seen for as long.
    """
    length, count, start, last, seen, dip, top, low = len(series), 0, -1, 0, 0, 0, 0.0, 0.0
    for i in range(length + 1):
        present = i < length and series[i] > 0 and level[i] > 0
        away = sign * (series[i] - level[i]) if present else 0.0
        end = -1
        if start >= 0 and away > EDGE:
            if min(away, top) >= SPLIT_HEIGHT and low < SPLIT_SHARE * min(away, top):
                end = dip
        elif start >= 0 and (present or i == length or i - last > max(SHORT_GAP, min(seen, LONG_GAP))):
            end = last + 1
        if end >= 0:
            if top >= LEAST_HEIGHT and end - start >= LEAST_LENGTH and end > since and count < len(found):
                found[count, 0], found[count, 1] = start, end
                count += 1
            start, seen, top = (dip if away > EDGE else -1), 0, 0.0
        if away > EDGE:
            if start < 0:
                start = i
            if away > top or away < low:
                low, dip = away, i
            top, last, seen = max(top, away), i, seen + 1
    return count


SURVEY = ("seen", "mean", "clipped", "spread", "peak", "rough", "over_5", "over_10", "over_15", "under_5", "under_10")
CLIP = 20.0


@kernel
def survey(series: Floats, level: Floats, sign: float, runs: Ints, before: int, after: int, table: Floats) -> None:
    """The SURVEY of d = sign (x - level) for each run: inside it, or else `before` and `after` it, if either is set.

    That is the count of samples present; the mean of d, of d clipped to CLIP, and of the size of that; the
    greatest d; the mean |x[i] - x[i-1]|; and the share of samples with d over or under each bound.
    """
    for row in range(len(runs)):
        start, end = runs[row, 0], runs[row, 1]
        seen, pairs, total, clipped, spread, peak, rough = 0, 0, 0.0, 0.0, 0.0, 0.0, 0.0
        over_5, over_10, over_15, under_5, under_10 = 0, 0, 0, 0, 0
        for i in range(max(1, start - before), min(len(series), end + after)):
            if series[i] <= 0 or level[i] <= 0 or (before + after > 0 and start <= i < end):
                continue
            away = sign * (series[i] - level[i])
            seen, total, peak = seen + 1, total + away, max(peak, away)
            clipped += max(-CLIP, min(CLIP, away))
            spread += min(CLIP, abs(away))
            over_5, over_10, over_15 = over_5 + (away > 5), over_10 + (away > 10), over_15 + (away > 15)
            under_5, under_10 = under_5 + (away < -5), under_10 + (away < -10)
            if series[i - 1] > 0:
                pairs, rough = pairs + 1, rough + abs(series[i] - series[i - 1])
        share = 1 / max(seen, 1)
        table[row, 0], table[row, 1], table[row, 2] = seen, total * share, clipped * share
        table[row, 3], table[row, 4], table[row, 5] = spread * share, peak, rough / max(pairs, 1)
        table[row, 6], table[row, 7], table[row, 8] = over_5 * share, over_10 * share, over_15 * share
        table[row, 9], table[row, 10] = under_5 * share, under_10 * share


OUTLINE = ("height", "peak", "onset", "recovery", "clearance")
NEIGHBOURHOOD = 60


@kernel
def outline(series: Floats, level: Floats, sign: float, runs: Ints, table: Floats) -> None:
    """The OUTLINE of d = sign (x - level) in each run.

    The height is the greatest d. The peak is the middle of the samples above 80% of it, which a flat or noisy top
    does not move. Onset and recovery are the times between 20% and 80% of it. The clearance is the height less
    the level's own rise, from NEIGHBOURHOOD before the run to as far after its peak: a step leaves runs with none.
    """
    for row in range(len(runs)):
        start, end = runs[row, 0], runs[row, 1]
        height = 0.0
        for i in range(start, end):
            if series[i] > 0 and level[i] > 0:
                height = max(height, sign * (series[i] - level[i]))
        first_low, last_low, first_high, last_high, total, count = end, start, end, start, 0, 0
        for i in range(start, end):
            away = sign * (series[i] - level[i]) if series[i] > 0 and level[i] > 0 else 0.0
            if away >= 0.2 * height:
                first_low, last_low = min(first_low, i), i
            if away >= 0.8 * height:
                first_high, last_high, total, count = min(first_high, i), i, total + i, count + 1
        peak, rise = total // max(count, 1), 0.0
        for i in range(max(0, start - NEIGHBOURHOOD), min(len(level), peak + NEIGHBOURHOOD)):
            if level[i] > 0:
                rise = max(rise, sign * (level[i] - level[peak]))
        table[row, 0], table[row, 1], table[row, 4] = height, peak, height - rise
        table[row, 2], table[row, 3] = first_high - first_low, last_low - last_high
