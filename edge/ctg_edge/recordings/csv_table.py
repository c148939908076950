"""CSV as monitors, archives and spreadsheets write it. It is read in one pass, holding only the numbers."""

import csv
import math
from array import array
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.cells import Numbers, bare, is_comment, is_nothing, starts_with_digit
from ctg_edge.recordings.csv_layout import Layout, find_layout
from ctg_edge.recordings.limits import MAX_HOURS, MIN_RATE_HZ, Unreadable, check_duration, check_rate
from ctg_edge.recordings.names import plain, scale_of, unread
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.recording import CHANNELS, Recording
from ctg_edge.recordings.resampling import latest_samples
from ctg_edge.recordings.stamps import Stamps
from ctg_edge.recordings.text import count_rows, open_text
from ctg_edge.recordings.timeline import NO_ROW, rows_at_4_hz, unit_in

MAX_ROWS = MAX_HOURS * 3600 * SAMPLE_HZ
MAX_LINE_CHARACTERS = 20_000
_TOP_LINES = 200
_OPENING_LINES = 2000
_PACE_ERROR_HZ = 0.05
_TOO_MANY_ROWS = f"it has over {MAX_ROWS} rows, the limit of {MAX_HOURS} h at {SAMPLE_HZ} Hz"


def read(path: Path, options: ReadOptions) -> Recording:
    if options.rate_hz is not None:
        check_rate(options.rate_hz)
    with open_text(path, options.encoding) as text:
        lines = _lines(text)
        top = list(islice(lines, _TOP_LINES))
        layout = find_layout(top, options.columns)
        if options.rate_hz is None and "time" not in layout.roles:
            raise Unreadable(
                "it has no time column, so its sampling rate is unknown; give --rate (such as --rate 4),"
                " or name the column with --column time=NAME"
            )
        opening = top[layout.first_line :] + list(islice(lines, _OPENING_LINES))
        _check_length(path, layout, options, opening)
        table = _Table(layout, options)
        table.fill(chain(opening, lines))
    rows = table.rows_at_4_hz()
    signals = {
        role: np.where(rows == NO_ROW, 0, np.asarray(values)[rows])
        * scale_of(role, layout.names[column] + layout.units[column])
        for role, (column, values) in table.channels.items()
    }
    return Recording.from_signals(path.name, signals, unread=unread(layout.names, layout.roles))


def _check_length(path: Path, layout: Layout, options: ReadOptions, opening: list[str]) -> None:
    """Refuse an over-long file from a count of its rows and the pace of the first few, before parsing the rest."""
    count = count_rows(path, MAX_ROWS + _TOP_LINES) - _TOP_LINES
    if count > MAX_ROWS:
        raise Unreadable(_TOO_MANY_ROWS)
    if count <= MAX_HOURS * 3600 * MIN_RATE_HZ:
        return
    table = _Table(layout, options)
    try:
        table.fill(iter(opening))
        held_s = np.count_nonzero(table.rows_at_4_hz() != NO_ROW) / SAMPLE_HZ
    except Unreadable:
        return  # The whole file may settle it, or will give the same cause.
    # The pace is taken as a whole rate, so that a coarse clock cannot put a file that fits over the limit.
    check_duration(count / math.ceil(len(table.lines) / max(held_s, 1) - _PACE_ERROR_HZ))


def _lines(text: TextIO) -> Iterator[str]:
    while line := text.readline(MAX_LINE_CHARACTERS):
        if len(line) == MAX_LINE_CHARACTERS:
            raise Unreadable(f"a line is over the limit of {MAX_LINE_CHARACTERS} characters; each sample needs a row")
        yield line


class _Table:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self._layout = layout
        self._options = options
        self._timed = options.rate_hz is None
        self._time = layout.roles.get("time")
        self._date = layout.roles.get("date")
        self._numbers = Numbers()
        self.channels = {role: (column, array("f")) for role, column in layout.roles.items() if role in CHANNELS}
        self.stamps = Stamps(layout.time_grouping_marks)
        self.lines = array("I")
        """The file's line number for each row."""

    def fill(self, lines: Iterator[str]) -> None:
        layout, numbers, time, date = self._layout, self._numbers, self._time, self._date
        channels = list(self.channels.values())
        for line, row in self._rows(lines):
            try:
                for column, values in channels:
                    values.append(numbers[row[column]])
                if self._timed and time is not None:
                    column = time
                    self.stamps.add(row[time], "" if date is None else row[date])
            except ValueError:
                kind = "a time; to ignore its times, give --rate" if column == time else "a number"
                name = layout.names[column] or f"column {column + 1}"
                raise Unreadable(f"line {line}: {row[column][:40]!r} under {name[:40]!r} is not {kind}") from None
            self.lines.append(line)
            if len(self.lines) > MAX_ROWS:
                raise Unreadable(_TOO_MANY_ROWS)

    def rows_at_4_hz(self) -> NDArray[np.intp]:
        layout, options = self._layout, self._options
        if not self.lines:
            raise Unreadable("it has a header and no samples")
        if options.rate_hz is not None:
            return latest_samples(len(self.lines), options.rate_hz)
        time = layout.roles["time"]
        unit = options.time_unit or unit_in(layout.units[time]) or unit_in(layout.names[time])
        return rows_at_4_hz(self.stamps, unit, np.asarray(self.lines))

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
