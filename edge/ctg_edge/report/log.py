"""The last pages: every alarm and remark, in full and in order."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from reportlab.lib.units import mm

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.state import Remark
from ctg_edge.report.chart import Panel
from ctg_edge.report.labels import alarm_label
from ctg_edge.report.pen import ALARM_COLOURS, GREY, RULE, Pen, wrapped
from ctg_edge.report.subject import Subject
from ctg_edge.words.entries import duration

_TEXT = 8.5
_LINE = 4.6 * mm
_HEADING = 14 * mm
_COLUMNS = {"Time": 0, "Page": 18 * mm, "Entry": 33 * mm, "": 64 * mm, "Lasted": 192 * mm, "Acknowledged": 218 * mm}
_TEXT_WIDTH = 124 * mm


class Line(NamedTuple):
    cells: tuple[str, ...]
    colour: str | None = None


def log_pages(subject: Subject, height: float, page_at: Callable[[float], int | None]) -> list[list[Line]]:
    timed: list[tuple[int, Alarm | Remark]] = [(alarm.start_s, alarm) for alarm in subject.alarms]
    timed += [(remark.t_s, remark) for remark in subject.remarks]
    lines = []
    for t_s, entry in sorted(timed, key=lambda pair: pair[0]):
        when = (subject.time(t_s, with_seconds=True), str(page_at(t_s) or ""))
        if isinstance(entry, Alarm):
            first, *rest = wrapped(alarm_label(entry, subject), _TEXT, _TEXT_WIDTH)
            lasted = "to the end" if entry.end_s is None else duration(entry.end_s - entry.start_s)
            heard = "" if entry.acknowledged_s is None else subject.time(entry.acknowledged_s, with_seconds=True)
            kind = f"{entry.priority.capitalize()} alarm"
            lines.append(Line((*when, kind, first, lasted, heard), ALARM_COLOURS[entry.priority]))
        else:
            first, *rest = wrapped(entry.text, _TEXT, _TEXT_WIDTH)
            lines.append(Line((*when, entry.kind.capitalize(), first)))
        lines += [Line(("", "", "", more)) for more in rest]
    count = int((height - _HEADING) / _LINE)
    return [lines[first : first + count] for first in range(0, len(lines), count)]


def draw_log(pen: Pen, area: Panel, lines: Sequence[Line]) -> None:
    pen.text(area.left, area.top - 5 * mm, "Alarms and notes", 11, bold=True)
    y = area.top - _HEADING + 2 * mm
    for name, x in _COLUMNS.items():
        pen.text(area.left + x, y, name, _TEXT, GREY)
    for line in lines:
        y -= _LINE
        if line.cells[0]:
            pen.line(area.left, y + 3.3 * mm, area.right, y + 3.3 * mm, RULE, 0.2)
        if line.colour:
            x = area.left + _COLUMNS["Entry"] - 4 * mm
            pen.box(x, y - 0.5, x + 2.5 * mm, y + 2.3 * mm, line.colour)
        for x, cell in zip(_COLUMNS.values(), line.cells, strict=False):
            pen.text(area.left + x, y, cell, _TEXT)
