"""Tables with a row for each minute of each channel, and a numbered column for each sample, as GE's exports are."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.cells import Numbers, is_comment, number
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.csv_layout import SEPARATORS, split
from ctg_edge.recordings.limits import MAX_HOURS, Unreadable, check_duration
from ctg_edge.recordings.names import assign, plain, role_of, unread
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import CHANNELS, Signal
from ctg_edge.recordings.resampling import to_4_hz
from ctg_edge.recordings.stamps import DAY_S, Stamps

_FEWEST_SAMPLES = 30
_NUMBERED = re.compile(r"\D{0,12}(\d{1,5}([.,]\d+)?([eE][+-]?\d\d?)?)")
_PATIENT = re.compile(r"pid|(patient|case|subject)(id|no|number)?")
_MINUTE_S = 60


class BlockLayout(NamedTuple):
    separator: str
    names: list[str]
    samples: slice
    """The numbered columns."""
    first_line: int


def find_blocks(top: Sequence[str]) -> BlockLayout | None:
    for index, line in enumerate(top):
        separator = max(SEPARATORS[:-1], key=line.count)
        if line.count(separator) < _FEWEST_SAMPLES:
            continue
        names = split(line, separator)
        numbers = [number(match[1]) if (match := _NUMBERED.fullmatch(name)) else None for name in names]
        first = next((column for column, each in enumerate(numbers) if each in (0, 1)), len(names))
        end = first + 1
        while end < len(names) and numbers[end] == (numbers[end - 1] or 0) + 1:
            end += 1
        if end - first >= _FEWEST_SAMPLES and not any(role_of(name) in ("fhr1", "fhr2") for name in names):
            return BlockLayout(separator, names, slice(first, end), index + 1)
    return None


def read_blocks(layout: BlockLayout, lines: Iterable[str], options: ReadOptions, kind: str) -> Contents:
    """`lines` are those after the header."""
    width = layout.samples.stop - layout.samples.start
    try:
        labels, blocks = _rows(layout, lines)
        channels, starts_s = _channels_and_times(layout, labels, options)
    except (csv.Error, ValueError) as error:
        raise Unreadable(f"it has a row for each {width} samples, and {error}") from None
    names = list(dict.fromkeys(channels))
    roles = assign(names, {role: name for role, name in options.columns.items() if role in CHANNELS})
    steps_s = np.diff(np.unique(starts_s))
    rate_hz = options.rate_hz or _rate_hz(width, steps_s)
    check_duration(starts_s.max() + width / rate_hz)
    signals = {}
    for role in roles.keys() & CHANNELS:
        rows = [row for row, channel in enumerate(channels) if channel == names[roles[role]]]
        # Stamps are a little off the whole minute, which must not cost a sample.
        places = np.rint(starts_s[rows] * rate_hz / width).astype(np.intp)
        if len(set(places)) < len(rows):
            raise Unreadable(f"two of its {names[roles[role]]!r} rows cover the same time")
        table = np.zeros((places.max() + 1, width), np.float32)
        table[places] = [blocks[row] for row in rows]
        signals[role] = to_4_hz(table.ravel(), rate_hz)
    origins = {role: repr(names[roles[role]]) for role in signals}
    form = f"{kind} with {width} samples a row, at {rate_hz:g} Hz"
    return Contents(form, signals, origins, unread=unread(names, roles))


def _rate_hz(width: int, steps_s: Signal) -> float:
    """Rows of one block differ by a moment at most, and the nearest two blocks by a block's length."""
    steps_s = steps_s[steps_s > width / SAMPLE_HZ / 8]
    block_s = float(steps_s.min()) if len(steps_s) else _MINUTE_S
    if not (rate_hz := round(width / block_s)) or abs(width / rate_hz / block_s - 1) > 0.1:
        raise Unreadable(f"its rows of {width} samples are {block_s:g} s apart; give --rate")
    return rate_hz


def _rows(layout: BlockLayout, lines: Iterable[str]) -> tuple[list[dict[int, str]], list[Signal]]:
    """Of each row, its other cells by column, and its samples."""
    numbers, samples = Numbers(), layout.samples
    others = [column for column in range(len(layout.names)) if not samples.start <= column < samples.stop]
    labels, blocks = [], []
    for line, row in enumerate(csv.reader(lines, delimiter=layout.separator), layout.first_line + 1):
        if (
            not any(map(str.strip, row[1:]))
            or is_comment(row[0])
            or plain(row[0]) in ("total", plain(layout.names[0]) or None)
        ):
            continue
        row += [""] * (len(layout.names) - len(row))
        labels.append({column: row[column].strip() for column in others})
        try:
            blocks.append(np.array([numbers[cell] for cell in row[samples]]))
        except ValueError:
            raise ValueError(f"line {line} has a sample that is not a number") from None
    if not labels:
        raise ValueError("no samples")
    return labels, blocks


def _channels_and_times(
    layout: BlockLayout, labels: list[dict[int, str]], options: ReadOptions
) -> tuple[list[str], Signal]:
    columns = {column: [row[column] for row in labels] for column in labels[0]}
    if any(
        _PATIENT.fullmatch(plain(layout.names[column])) and len(set(cells)) > 1 for column, cells in columns.items()
    ):
        raise ValueError("holds several patients; put each in a file of her own")
    chosen = set(map(plain, options.columns.values()))
    channels = [
        cells
        for cells in columns.values()
        if any(role_of(cell) in CHANNELS or plain(cell) in chosen for cell in set(cells))
    ]
    times = [column for column, cells in columns.items() if ":" in cells[0] or "time" in plain(layout.names[column])]
    times.sort(key=lambda column: plain(layout.names[column]) not in chosen)
    if not channels or not times:
        raise ValueError("needs a column that names each row's channel, such as HR1 or UA, and one with its time")
    stamps = Stamps("")
    for cell in columns[times[0]]:
        try:
            stamps.add(cell, "")
        except ValueError:
            raise ValueError(f"{cell[:40]!r} is not a time") from None
    starts_s = stamps.values()
    if stamps.is_clock:
        starts_s *= _MINUTE_S if stamps.may_be_hours else 1
    elif 0 < np.ptp(starts_s) < MAX_HOURS * 3600 / DAY_S:  # A spreadsheet's day numbers.
        starts_s *= DAY_S
    return channels[0], starts_s - starts_s.min()
