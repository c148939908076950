"""The last pages: every alarm, long deceleration and note, in full and in order."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from reportlab.lib.units import mm

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Remark
from ctg_edge.report.chart import ChartPanel
from ctg_edge.report.facts import long_decelerations
from ctg_edge.report.labels import alarm_label
from ctg_edge.report.pen import ALARM_COLOURS, GREY, RULE, Pen, wrapped
from ctg_edge.report.subject import Subject
from ctg_edge.words import N_, Translate
from ctg_edge.words.entries import EVENT_WORDS, PRIORITY_WORDS, REMARK_WORDS, duration, fetus_name

_TEXT = 8.5
_LINE = 4.6 * mm
_HEADING = 14 * mm
_COLUMNS = {
    N_("Time"): 0,
    N_("Page"): 18 * mm,
    N_("Entry"): 33 * mm,
    "": 66 * mm,
    N_("Lasted"): 188 * mm,
    N_("Acknowledged"): 219 * mm,
}
_TEXT_WIDTH = 118 * mm


class LogLine(NamedTuple):
    cells: tuple[str, ...]
    colour: str | None = None


class _Row(NamedTuple):
    """One entry: its colour, and the lines of each of its columns."""

    colour: str | None
    kind: Sequence[str]
    text: Sequence[str]
    lasted: Sequence[str] = ()
    acknowledged: Sequence[str] = ()


def log_pages(subject: Subject, height: float, page_at: Callable[[float], int | None]) -> list[list[LogLine]]:
    timed = [(alarm.start_s, _of_alarm(alarm, subject)) for alarm in subject.alarms]
    timed += [(int(event.start_s), _of_deceleration(event, subject)) for event in long_decelerations(subject)]
    timed += [(remark.t_s, _of_remark(remark, subject)) for remark in subject.remarks if remark.kind != "maternal"]
    lines = []
    for t_s, row in sorted(timed, key=lambda pair: pair[0]):
        when = ([subject.time(t_s, with_seconds=True)], [str(page_at(max(t_s, 0)) or "")])
        rows = zip_longest(*when, row.kind, row.text, row.lasted, row.acknowledged, fillvalue="")
        lines += [LogLine(cells, None if index else row.colour) for index, cells in enumerate(rows)]
    count = int((height - _HEADING) / _LINE)
    return [lines[first : first + count] for first in range(0, len(lines), count)]


def _of_alarm(alarm: Alarm, subject: Subject) -> _Row:
    _ = subject.translate
    kind = _("{priority} alarm").format(priority=_(PRIORITY_WORDS[alarm.priority]))
    sentences = [alarm_label(alarm, subject), *(_("Also: {alarms}").format(alarms=text) for text in alarm.also)]
    if alarm.onset_s is not None and alarm.onset_s < alarm.start_s:
        sentences.append(_("The trouble began at {time}").format(time=subject.time(alarm.onset_s, with_seconds=True)))
    if alarm.end_s is None:
        lasted = _("to the end")
    else:
        lasted = _("alarm: {length}").format(length=duration(alarm.end_s - alarm.start_s))
    return _Row(
        ALARM_COLOURS[alarm.priority],
        [kind[0].upper() + kind[1:]],
        [line for sentence in sentences for line in wrapped(sentence, _TEXT, _TEXT_WIDTH)],
        [lasted],
        [subject.time(t_s, with_seconds=True) for t_s in alarm.acknowledgements_s],
    )


def _of_deceleration(event: Event, subject: Subject) -> _Row:
    _ = subject.translate
    parts = [_(EVENT_WORDS[event.type or event.kind])]
    if event.fetus and len(subject.fetuses) > 1:
        parts.append(fetus_name(event.fetus, _))
    if event.amplitude:
        parts.append(_("{depth} bpm deep").format(depth=round(event.amplitude)))
    return _Row(None, [_("Deceleration")], [", ".join(parts)], [duration(event.end_s - event.start_s)])


def _of_remark(remark: Remark, subject: Subject) -> _Row:
    return _Row(None, [subject.translate(REMARK_WORDS[remark.kind])], wrapped(remark.text, _TEXT, _TEXT_WIDTH))


def draw_log(pen: Pen, area: ChartPanel, lines: Sequence[LogLine], _: Translate) -> None:
    pen.text(area.left, area.top - 5 * mm, _("Alarms and notes"), 11, bold=True)
    y = area.top - _HEADING + 2 * mm
    for name, x in _COLUMNS.items():
        pen.text(area.left + x, y, _(name), _TEXT, GREY)
    for line in lines:
        y -= _LINE
        if line.cells[0]:
            pen.line(area.left, y + 3.3 * mm, area.right, y + 3.3 * mm, RULE, 0.2)
        if line.colour:
            x = area.left + _COLUMNS["Entry"] - 4 * mm
            pen.box(x, y - 0.5, x + 2.5 * mm, y + 2.3 * mm, line.colour)
        for x, cell in zip(_COLUMNS.values(), line.cells, strict=False):
            pen.text(area.left + x, y, cell, _TEXT)
