"""Whether what was read can be a CTG at all.

A sick trace may be flat, very slow or mostly missing, so none of those is held against a file. Only what no monitor
writes is refused, and a doubt is a warning.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import FASTEST_USUAL_HZ, Unreadable
from ctg_edge.recordings.options import WHICH_ORDER
from ctg_edge.recordings.recording import MAX_RATE_BPM, MAX_TOCO, Recording, Signal

LEAST_RATE_BPM = 20.0
"""Under any monitor's range, so a lower value is a code, or zero on an inexact scale."""
_RATE_CODES, _TOCO_CODES = (255.0,), (128.0, 255.0)
"""What some exports write for "no reading"."""
_LEAP = 25.0
"""In bpm or toco units. A signal that truly reaches a value gets there in smaller steps."""
_SHORTEST_CODE_S = 2
_NOISE_STEP_BPM = 15.0
_RAGGED_STEP_BPM = 1.5
_FEWEST_TO_JUDGE = 120
_MOST_TOO_LOW_SHARE = 0.5
_MOST_CODES = 8
_USUAL_BPM = 135.0
_LONG_LOSS_S = 2
_MOST_WORSE_SHARE = 0.02

# Rows at 4 Hz against rows at 1 Hz. Set on half of CTU-UHB and on synthetic labours; docs/files.md has the result.
_STEP_CAP_BPM = 5.0
_SLOW_LAGS, _CONTRACTION_LAGS = (8, 16, 32), (40, 80, 160, 320)
_SMOOTH_RATIO, _SMOOTH_AND_STILL = 0.22, 0.7
_HELD_MOST_CHANGES, _HELD_LEAST_STEPS, _HELD_MOST_RATIO = 0.59, 2.5, 0.35
_SLOW_TOCO_RATIO, _VERY_SLOW_TOCO_RATIO, _QUICK_TOCO_RATIO = 0.4, 0.15, 0.5
_LEAST_TOCO_SPREAD = 10.0


def blank_codes(contents: Contents) -> None:
    """Turn the values that stand for "no reading" into no signal, and say so."""
    for channel, signal in contents.signals.items():
        for code in _toco_codes(signal) if channel == "toco" else _RATE_CODES:
            blank_plateaus(contents, channel, code)
        if channel != "toco":
            _refuse_high_rates(channel, signal)
        if channel == "toco" or not (low := (signal > 0) & (signal < LEAST_RATE_BPM)).any():
            continue
        if np.count_nonzero(low) > _MOST_TOO_LOW_SHARE * np.count_nonzero(signal > 0) and np.ptp(signal[low]) > 0:
            raise Unreadable(
                f"most of {channel} is under {LEAST_RATE_BPM:g}, so it is not in beats a minute;"
                f" if another column is, give --column {channel}=NAME"
            )
        _blank(contents, channel, low, f"under {LEAST_RATE_BPM:g} bpm")


def _toco_codes(toco: Signal) -> list[float]:
    """The known ones, and a value such as 999 if it is one of only a few beyond a monitor's scale."""
    values, counts = np.unique(toco[toco > MAX_TOCO], return_counts=True)
    is_held = counts.max(initial=0) >= _SHORTEST_CODE_S * SAMPLE_HZ and len(values) <= _MOST_CODES
    has_readings = counts.sum() < np.count_nonzero(toco > 0)
    return sorted({*_TOCO_CODES, float(values[counts.argmax()])} if is_held and has_readings else _TOCO_CODES)


def _refuse_high_rates(channel: str, rate: Signal) -> None:
    """In quarter beats or milliseconds, part of a trace can pass for a rate. A code takes only a value or two."""
    high = rate[rate > MAX_RATE_BPM]
    if 2 * len(high) > np.count_nonzero(rate > 0) and len(np.unique(high)) > _MOST_CODES:
        raise Unreadable(f"most of {channel} is over {MAX_RATE_BPM:g}, so it is not in beats a minute")


def blank_plateaus(contents: Contents, channel: str, code: float) -> None:
    """A stretch of exactly `code` is no reading if the signal leaps onto it and off it."""
    signal = contents.signals[channel]
    coded = signal == code
    if not coded.any():
        return
    around = np.pad(signal, 1, constant_values=np.nan)
    for start, end in np.flatnonzero(np.diff(coded, prepend=False, append=False)).reshape(-1, 2).tolist():
        is_reached = abs(around[start] - code) < _LEAP or abs(around[end + 1] - code) < _LEAP
        if is_reached or (channel != "toco" and end - start < _SHORTEST_CODE_S * SAMPLE_HZ):
            coded[start:end] = False
    if coded.any():
        _blank(contents, channel, coded, f"stuck at {code:g}")


def _blank(contents: Contents, channel: str, where: NDArray[np.bool_], what: str) -> None:
    contents.signals[channel] = np.where(where, 0, contents.signals[channel])
    for_s = np.count_nonzero(where) / SAMPLE_HZ
    contents.warnings.append(f"{channel} is {what} for {for_s:g} s, which is taken as no reading")


def check(recording: Recording, contents: Contents) -> list[str]:
    """Refuse what cannot be a CTG, and return the doubts about the rest."""
    if recording.duration_s == 0:
        raise Unreadable("it holds no samples")
    fetal = max(recording.fhr1, recording.fhr2, key=np.count_nonzero)
    if not fetal.any():
        return ["it has no fetal rate at any time"]
    steps = _steps(fetal, SAMPLE_HZ)
    if len(steps) >= _FEWEST_TO_JUDGE and np.quantile(steps, 0.25) > _NOISE_STEP_BPM:
        raise Unreadable(
            f"its fetal rate leaps by {np.median(steps):.0f} bpm from one second to the next, so it is not one heart's;"
            " if another column is, give --column fhr1=NAME"
        )
    doubts = _doubts_of_order(fetal) if contents.may_count_down else []
    if contents.rate_hz > FASTEST_USUAL_HZ:
        doubts += _doubts_of_length(fetal, contents.rate_hz)
    if contents.may_be_row_numbers or contents.has_clock_at_1_hz:
        doubts += _doubts_of_1_hz(fetal[::SAMPLE_HZ], recording.toco[::SAMPLE_HZ], contents.has_clock_at_1_hz)
    return doubts


def _doubts_of_length(rate: Signal, rate_hz: float) -> list[str]:
    """Times in minutes that are taken for seconds squeeze an hour into a minute, and the rate then looks ragged."""
    doubt = f"at {rate_hz:.4g} Hz it lasts {len(rate) // SAMPLE_HZ} s; for a table, give --time-unit or --rate"
    steps = _steps(rate, 1)
    if len(steps) and np.median(steps) > _RAGGED_STEP_BPM:
        raise Unreadable(f"its fetal rate changes faster than a heart's: {doubt}")
    return [f"few monitors sample so fast: {doubt}"]


def _doubts_of_order(rate: Signal) -> list[str]:
    """A labour seldom begins worse than it ends, so a trace that does may have been turned round."""
    astray = (rate > 0) & (np.abs(rate - _USUAL_BPM) > _LEAP)
    astray |= np.convolve(rate > 0, np.ones(_LONG_LOSS_S * SAMPLE_HZ), "full")[: len(rate)] == 0
    first, _, last = map(np.mean, np.array_split(astray, 3))
    if first > last + _MOST_WORSE_SHARE:
        raise Unreadable(f"its time falls from row to row; {WHICH_ORDER}")
    return [f"its time falls to 0, so it is read from its last row to its first; {WHICH_ORDER}"]


def _doubts_of_1_hz(rate: Signal, toco: Signal, has_clock: bool) -> list[str]:
    """Rows that are truly a quarter second apart show it in three ways. The rate changes little in one row beside
    what it does in many. Each beat is held for two rows or so. Contractions last hundreds of rows."""
    steps = _steps(rate, 1)
    if len(steps) < _FEWEST_TO_JUDGE or not steps.any():
        return []
    ratio = _capped_mean(steps) / max(_capped_mean(_steps(rate, lag)) for lag in (1, *_SLOW_LAGS))
    changes = steps[steps > 0]
    share = len(changes) / len(steps)
    smooth = ratio < _SMOOTH_RATIO or ratio + share < _SMOOTH_AND_STILL
    large = np.minimum(changes, _STEP_CAP_BPM).mean() > _HELD_LEAST_STEPS * changes.min()
    held = share < _HELD_MOST_CHANGES and ratio < _HELD_MOST_RATIO and large and np.median(changes) > changes.min()
    toco_ratio = _toco_ratio(toco)
    advice = "if they are row numbers give --rate 4, or the true rate; if they are seconds, --rate 1"
    is_too_slow = held or (smooth and toco_ratio < _SLOW_TOCO_RATIO)
    if has_clock:  # A clock is better evidence than a count, though one can be made from row numbers.
        doubt = "its trace looks too slow to have a row a second; if its times were made from row numbers, give --rate"
        return [doubt] if is_too_slow else []
    if is_too_slow:
        raise Unreadable(f"its times count up by one, but its trace is too slow to have a row a second; {advice}")
    if (smooth and not toco_ratio > _QUICK_TOCO_RATIO) or toco_ratio < _VERY_SLOW_TOCO_RATIO:
        return [f"its times count up by one and are read as seconds, but the trace looks slow for that; {advice}"]
    return []


def _toco_ratio(toco: Signal) -> float:
    """How much of its swing toco makes in 40 rows: most at 1 Hz, little at 4 Hz. NaN if it shows no contractions."""
    present = toco[toco > 0]
    if len(present) < 2 * _CONTRACTION_LAGS[-1] or np.ptp(np.quantile(present, (0.1, 0.95))) < _LEAST_TOCO_SPREAD:
        return math.nan
    smoothed = np.convolve(toco, np.ones(15) / 15, "valid")
    swings = [float(np.mean(_steps(smoothed, lag) ** 2)) for lag in _CONTRACTION_LAGS]
    return swings[0] / max(swings) if swings[0] > 0 else math.nan


def _steps(signal: Signal, lag: int) -> NDArray[Any]:
    """The size of each change over `lag` samples, where both ends have signal."""
    before, after = signal[:-lag], signal[lag:]
    return np.asarray(np.abs(after - before)[(before > 0) & (after > 0)])


def _capped_mean(steps: Signal) -> float:
    return float(np.minimum(steps, _STEP_CAP_BPM).mean()) if len(steps) else 0.0
