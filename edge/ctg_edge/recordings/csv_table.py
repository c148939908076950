"""CSV as monitors, archives and spreadsheets write it. It is read in one pass, holding only the numbers."""

import csv
import math
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.block_rows import find_blocks, read_blocks
from ctg_edge.recordings.cells import Numbers, bare, is_comment, is_nothing, starts_with_digit
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.csv_layout import Layout, find_layout
from ctg_edge.recordings.decimal_commas import refuse_split_numbers
from ctg_edge.recordings.limits import MAX_HOURS, MIN_RATE_HZ, Unreadable, check_duration, check_rate
from ctg_edge.recordings.names import plain
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.stamps import Stamps
from ctg_edge.recordings.table import NO_TIMES, Table
from ctg_edge.recordings.text import count_rows, open_text
from ctg_edge.recordings.timeline import NO_ROW

MAX_ROWS = MAX_HOURS * 3600 * SAMPLE_HZ
MAX_LINE_CHARACTERS = 20_000
_TOP_LINES = 200
_OPENING_LINES = 2000
_FEWEST_ROWS = 20
_PACE_ERROR_HZ = 0.05
_TOO_MANY_ROWS = f"it has over {MAX_ROWS} rows, the limit of {MAX_HOURS} h at {SAMPLE_HZ} Hz"


def read(path: Path, options: ReadOptions) -> Contents:
    with open_text(path, options.encoding) as text:
        return read_lines(_lines(text), options, "CSV", count_rows(path, MAX_ROWS + _TOP_LINES) - _TOP_LINES)


def read_lines(lines: Iterator[str], options: ReadOptions, kind: str, least_rows: int = 0) -> Contents:
    if options.rate_hz is not None:
        check_rate(options.rate_hz)
    top = list(islice(lines, _TOP_LINES))
    if blocks := find_blocks(top):
        return read_blocks(blocks, chain(top[blocks.first_line :], lines), options, kind)
    layout = find_layout(top, options)
    if options.rate_hz is None and "time" not in layout.roles and top[layout.first_line :]:
        raise Unreadable(NO_TIMES)
    opening = top[layout.first_line :] + list(islice(lines, _OPENING_LINES))
    _check_length(least_rows, layout, options, opening)
    table = _Parser(layout, options).parse(chain(opening, lines))
    refuse_split_numbers(layout, opening)
    return table.contents(options, kind)


def holds_table(lines: Iterator[str], options: ReadOptions) -> bool:
    """Whether there is a fetal rate, with more rows than a page of details about the birth would have."""
    top = list(islice(lines, _TOP_LINES))
    try:
        return bool(find_blocks(top)) or len(top) - find_layout(top, options).first_line >= _FEWEST_ROWS
    except Unreadable:
        return False


def _check_length(count: int, layout: Layout, options: ReadOptions, opening: list[str]) -> None:
    """Refuse an over-long file from a count of its rows and the pace of the first few, before parsing the rest."""
    if count > MAX_ROWS:
        raise Unreadable(_TOO_MANY_ROWS)
    if count <= MAX_HOURS * 3600 * MIN_RATE_HZ:
        return
    try:
        table = _Parser(layout, options).parse(iter(opening))
        held_s = np.count_nonzero(table.place(options).rows != NO_ROW) / SAMPLE_HZ
    except Unreadable:
        return  # The whole file may settle it, or will give the same cause.
    # The pace is taken as a whole rate, so that a coarse clock cannot put a file that fits over the limit.
    check_duration(count / math.ceil(len(table.lines) / max(held_s, 1) - _PACE_ERROR_HZ))


def _lines(text: TextIO) -> Iterator[str]:
    while line := text.readline(MAX_LINE_CHARACTERS):
        if len(line) == MAX_LINE_CHARACTERS:
            raise Unreadable(f"a line is over the limit of {MAX_LINE_CHARACTERS} characters; each sample needs a row")
        yield line


class _Parser:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self._layout = layout
        self._timed = options.rate_hz is None
        self._time = layout.roles.get("time")

    def parse(self, lines: Iterator[str]) -> Table:
        layout, numbers, time, date = self._layout, Numbers(), self._time, self._layout.roles.get("date")
        table = Table(layout.names, layout.units, layout.roles, Stamps(layout.time_grouping_marks))
        channels = [(layout.roles[role], values) for role, values in table.channels.items()]
        for line, row in self._rows(lines):
            try:
                for column, values in channels:
                    values.append(numbers[row[column]])
                if self._timed and time is not None:
                    column = time
                    table.stamps.add(row[time], "" if date is None else row[date])
            except ValueError:
                kind = "a time; to ignore its times, give --rate" if column == time else "a number"
                name = layout.names[column] or f"column {column + 1}"
                raise Unreadable(f"line {line}: {row[column][:40]!r} under {name[:40]!r} is not {kind}") from None
            table.lines.append(line)
            if len(table.lines) > MAX_ROWS:
                raise Unreadable(_TOO_MANY_ROWS)
        return table

    def _rows(self, lines: Iterator[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row of samples, as wide as the header, with its line number."""
        layout = self._layout
        width = len(layout.names)
        lead = min(layout.roles.values()) if self._time is None else self._time
        if layout.separator == " ":
            lines = map(str.strip, lines)
        reader = csv.reader(lines, delimiter=layout.separator, skipinitialspace=True)
        footer_line = 0
        line = layout.first_line
        try:
            for row in reader:
                line, above = layout.first_line + reader.line_num, line
                if line > above + 1 and any(cell.count(layout.separator) >= width - 1 for cell in row):
                    raise Unreadable(f"line {above + 1}: a quotation mark is never closed")
                if len(row) != width or not row[lead][:1].isdigit():
                    if self._is_filler(row):
                        continue
                    if layout.separator == " " and len(row) != width and starts_with_digit(row[0]):
                        raise Unreadable(
                            f"line {line} has {len(row)} cells under {width} names, and spaces cannot show which is"
                            " which; save it with commas or tabs"
                        )
                    if any(map(bare, row[width:])) and any(map(starts_with_digit, row[:width])):
                        raise Unreadable(
                            f"line {line} has {len(row)} cells under {width} names;"
                            " decimal commas need quotes or another separator"
                        )
                    row += [""] * (width - len(row))
                    if self._is_words(row[lead]):
                        footer_line = footer_line or line
                        continue
                if footer_line:
                    raise Unreadable(f"line {footer_line} has words where a sample should be")
                yield line, row
        except csv.Error as error:
            raise Unreadable(f"line {line + 1}: {error}; is a quotation mark never closed?") from None

    def _is_filler(self, row: list[str]) -> bool:
        """A blank row, a comment or the header again. Without times, a row of empty cells is a lost sample."""
        names = self._layout.names
        if all(map(is_nothing, row)):
            return self._time is not None or (len(row) < 2 and len(names) > 1)
        if is_comment(row[0]):
            return True
        return not any(map(starts_with_digit, row)) and list(map(plain, row)) in (
            list(map(plain, names)),
            list(map(plain, self._layout.units)),
        )

    @staticmethod
    def _is_words(cell: str) -> bool:
        """As in a total or a signature under the table. A date may begin with its month, but then has a clock."""
        return not (starts_with_digit(cell) or is_nothing(cell) or cell.count(":") > 1)
