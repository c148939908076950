"""The FHRMA toolbox's files: a header, then fixed-size samples at 4 Hz.

A sample is 16-bit words: two fetal rates, perhaps the mother's, toco with a byte of flags, and perhaps two channels of
analysis. The header is a start time, perhaps after another 4 bytes. Nothing in a file says which, and its name may be
wrong, so the layout is told from the values.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable, check_duration
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import MAX_RATE_BPM, RATE_STEP_BPM, TOCO_STEP

Words = NDArray[np.uint16]


class _SampleForm(NamedTuple):
    rates: tuple[str, ...]
    words: int


_FETAL, _WITH_MOTHER = ("fhr1", "fhr2"), ("fhr1", "fhr2", "mhr")
_FHR, _FHRM = _SampleForm(_FETAL, 3), _SampleForm(_WITH_MOTHER, 4)
_FORMS = (_FHR, _FHRM, _SampleForm(_FETAL, 5), _SampleForm(_WITH_MOTHER, 6))
SUFFIXES = {".fhr": _FHR, ".rcf": _FHR, ".fhrm": _FHRM, ".rcfm": _FHRM}
_SHORT_HEADER_WORDS, _LONG_HEADER_WORDS = 2, 4
_WORD_BYTES = 2
_LARGEST_CODE = 2047
_USUAL_BPM = (25, MAX_RATE_BPM)
_MOST_IMPOSSIBLE_SHARE = 0.05
_JUMP_CODES = 40
"""10 bpm. A channel seldom moves so far in one sample, and two channels are seldom so close."""
_FEW_JUMPS = 12


def read(path: Path, options: ReadOptions) -> Contents:
    check_duration(path.stat().st_size / _WORD_BYTES / _FORMS[-1].words / SAMPLE_HZ)
    words = np.fromfile(path, "<u2")
    form = _sample_form(words[_LONG_HEADER_WORDS:], SUFFIXES[path.suffix.lower()])
    header_words = _header_words(words, form)
    table = _table(words, header_words, form)
    check_duration(len(table) / SAMPLE_HZ)
    rates = table[:, : len(form.rates)]
    if (np.count_nonzero(rates > _LARGEST_CODE, axis=0) > _MOST_IMPOSSIBLE_SHARE * len(table)).any():
        raise Unreadable("its values are not heart rates in any of FHRMA's layouts")
    signals = {name: rate * np.float32(RATE_STEP_BPM) for name, rate in zip(form.rates, rates.T, strict=True)}
    signals["toco"] = table[:, len(form.rates)].astype(np.uint8) * np.float32(TOCO_STEP)
    skipped = ", without its two channels of analysis" * (form.words > len(form.rates) + 1)
    layout = f"a header of {header_words * _WORD_BYTES} bytes, then {', '.join(signals)}{skipped}"
    return Contents(f"FHRMA at {SAMPLE_HZ} Hz: {layout}", dict(signals), {})


def holds_rates(path: Path) -> bool:
    try:
        read(path, ReadOptions())
    except Unreadable:
        return False
    return True


def _sample_form(words: Words, named: _SampleForm) -> _SampleForm:
    """Each word is close to the one a sample before it. The name decides unless another length fits far better."""
    signed = words.astype(np.int32)
    jumps = {
        form: np.count_nonzero(np.abs(signed[form.words :] - signed[: -form.words]) > _JUMP_CODES) for form in _FORMS
    }
    return next(form for form in (named, *_FORMS) if jumps[form] <= 2 * min(jumps.values()) + _FEW_JUMPS)


def _header_words(words: Words, form: _SampleForm) -> int:
    """The wrong length shifts every channel into another's place."""
    short, long = _SHORT_HEADER_WORDS, _LONG_HEADER_WORDS
    if len(words) < long + 2 * form.words:
        return short
    odd_short, odd_long = (_odd_share(_table(words, header, form), form) for header in (short, long))
    if abs(odd_short - odd_long) > _MOST_IMPOSSIBLE_SHARE:
        return short if odd_short < odd_long else long
    # The disputed words are either a start time, or the fetal rates of the first sample.
    disputed, following = words[short:long].astype(np.int32), words[short + form.words :][: long - short]
    if disputed.max() > _LARGEST_CODE:
        return long
    if disputed.any() and (np.abs(disputed - following) <= _JUMP_CODES).all():
        return short
    return long if (len(words) - long) % form.words == 0 else short


def _table(words: Words, header_words: int, form: _SampleForm) -> Words:
    count = max(len(words) - header_words, 0) // form.words
    return words[header_words:][: count * form.words].reshape(count, form.words)


def _odd_share(table: Words, form: _SampleForm) -> float:
    """The share of samples with a rate that no monitor gives."""
    bpm = table[:, : len(form.rates)] * np.float32(RATE_STEP_BPM)
    return float(np.mean(((bpm > 0) & ((bpm < _USUAL_BPM[0]) | (bpm > _USUAL_BPM[1]))).any(axis=1)))
