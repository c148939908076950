"""Alarms above a sheet and notes under it, in rows so that none hides another."""

from reportlab.lib.units import mm

from ctg_edge.domain.alarm import Alarm
from ctg_edge.report.chart import ChartPanel
from ctg_edge.report.pen import ALARM_COLOURS, GREY, INK, NOTE, Pen, shortened, width_of
from ctg_edge.report.subject import Subject
from ctg_edge.words.entries import PRIORITY_WORDS, REMARK_WORDS, alarm_text, fetus_name, remark_text

_TEXT = 7
_ALARM_ROW = 4.2 * mm
_NOTE_ROW = 3.1 * mm
_WIDEST_NOTE = 90 * mm
_CLEARANCE = 4


class _Rows:
    def __init__(self, count: int) -> None:
        self._taken: list[list[tuple[float, float]]] = [[] for _ in range(count)]
        self.left_out = 0

    def take(self, left: float, right: float) -> int | None:
        """The first row that is free between these edges."""
        for row, taken in enumerate(self._taken):
            if all(right + _CLEARANCE <= start or end + _CLEARANCE <= left for start, end in taken):
                taken.append((left, right))
                return row
        self.left_out += 1
        return None


def alarm_label(alarm: Alarm, subject: Subject) -> str:
    named = alarm.fetus and len(subject.fetuses) > 1
    return alarm_text(alarm) + (f" ({fetus_name(alarm.fetus or 1, subject.translate)})" if named else "")


def draw_alarms(pen: Pen, lane: ChartPanel, subject: Subject) -> None:
    """The most urgent are placed first, so any that find no room are the least urgent."""
    _ = subject.translate
    rows = _Rows(int(lane.height / _ALARM_ROW))
    shown = [alarm for alarm in subject.alarms if lane.shows(alarm.start_s, subject.end_of(alarm))]
    for alarm in sorted(shown, key=lambda alarm: (-alarm.priority.rank, alarm.start_s)):
        label = (
            f"{_(PRIORITY_WORDS[alarm.priority]).upper()} {subject.time(alarm.start_s)} {alarm_label(alarm, subject)}"
        )
        label = shortened(label, _TEXT, lane.width / 2, bold=True)
        left, right = lane.x(alarm.start_s), max(lane.x(subject.end_of(alarm)), lane.x(alarm.start_s) + 1.5)
        width = width_of(label, _TEXT, bold=True)
        text_left = min(left, lane.right - width)
        row = rows.take(text_left, max(right, text_left + width))
        if row is not None:
            y = lane.bottom + 1.5 + row * _ALARM_ROW
            pen.box(left, y, right, y + 3.2, ALARM_COLOURS[alarm.priority])
            pen.text(text_left, y + 5, label, _TEXT, INK, bold=True)
    if rows.left_out:
        more = _("{count} more alarms here are in the log").format(count=rows.left_out)
        pen.text(lane.right, lane.top + 2, more, _TEXT, GREY, align="right")


def draw_remarks(pen: Pen, lane: ChartPanel, strip_top: float, subject: Subject) -> None:
    """Notes are placed first, and the oximeter's many readings last."""
    _ = subject.translate
    rows = _Rows(int((lane.height - _TEXT) / _NOTE_ROW))
    shown = [remark for remark in subject.remarks if remark.kind != "setup" and lane.shows(remark.t_s, remark.t_s)]
    for remark in sorted(shown, key=lambda remark: (remark.kind not in ("marker", "note"), "percent" in remark.data)):
        x = lane.x(remark.t_s)
        by_hand = remark.kind in ("marker", "note")
        colour = NOTE if by_hand else GREY
        if by_hand:
            pen.line(x, lane.top, x, strip_top, NOTE, 0.5, (0.6, 2))  # Dotted, so that it is not taken for the trace.
        label = shortened(
            f"{subject.time(remark.t_s)} {remark_text(remark, _) or _(REMARK_WORDS[remark.kind])}", _TEXT, _WIDEST_NOTE
        )
        width = width_of(label, _TEXT) + 2
        left = x if x + width <= lane.right else x - width - 2
        row = rows.take(left, left + width)
        if row is not None:
            y = lane.top - (row + 1) * _NOTE_ROW
            pen.line(x, y - 1, x, y + _TEXT, colour, 1)
            pen.text(left + 2, y, label, _TEXT, colour)
    if rows.left_out:
        more = _("{count} more notes here are in the log").format(count=rows.left_out)
        pen.text(lane.right, lane.bottom - 1, more, _TEXT, GREY, align="right")
