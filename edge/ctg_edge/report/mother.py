"""The mother's readings, on pages of their own, where an oximeter's many lines cannot bury an alarm."""

from collections.abc import Sequence

from reportlab.lib.units import mm

from ctg_edge.report.chart import ChartPanel
from ctg_edge.report.pen import Pen, shortened
from ctg_edge.report.subject import Subject
from ctg_edge.words import Translate
from ctg_edge.words.entries import remark_text

_TEXT = 8
_LINE = 3.8 * mm
_HEADING = 10 * mm
_COLUMNS = 4


def _rows(height: float) -> int:
    return int((height - _HEADING) / _LINE)


def reading_pages(subject: Subject, height: float) -> list[list[str]]:
    readings = (remark for remark in subject.remarks if remark.kind == "maternal")
    lines = [f"{subject.time(reading.t_s)} {remark_text(reading, subject.translate)}" for reading in readings]
    count = _rows(height) * _COLUMNS
    return [lines[first : first + count] for first in range(0, len(lines), count)]


def draw_readings(pen: Pen, area: ChartPanel, lines: Sequence[str], _: Translate) -> None:
    pen.text(area.left, area.top - 5 * mm, _("The mother's readings"), 11, bold=True)
    width = area.width / _COLUMNS
    for index, line in enumerate(lines):
        column, row = divmod(index, _rows(area.height))
        y = area.top - _HEADING - (row + 1) * _LINE
        pen.text(area.left + column * width, y, shortened(line, _TEXT, width - 2 * mm), _TEXT)
