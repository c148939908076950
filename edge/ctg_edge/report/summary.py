"""The first page: the figures, the whole labour at a glance, and where to find each part of it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from reportlab.lib.units import mm

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.recording import Signal
from ctg_edge.report import facts
from ctg_edge.report.chart import NORMAL_BPM, Panel, draw_classes, shade_normal_band
from ctg_edge.report.paper import TOCO_RANGE, Paper
from ctg_edge.report.pen import ALARM_COLOURS, GREY, RULE, TRACE_COLOURS, Pen, shortened, width_of, wrapped
from ctg_edge.report.subject import Subject
from ctg_edge.words.summary import Fact, about_fetus

_TEXT = 9
_LINE = 4.4 * mm
_NAME_WIDTH = 26 * mm
_MOST_LINES = 4
_OVERVIEW_POINTS = 2500
_CAUTION = (
    "Baseline, events, classes and alarms are a computer's reading, made as the trace arrived and without the clinical"
    " picture. They can be wrong: read the trace itself. The absence of an alarm is not reassurance."
)


def draw_summary(pen: Pen, area: Panel, subject: Subject, paper: Paper, pages: Mapping[int, int]) -> None:
    """`pages` gives the page of each sheet, by its start."""
    columns = [("Recording", facts.about_recording(subject))] + [
        (
            f"Fetus {fetus}" if len(subject.fetuses) > 1 else "Fetal heart rate",
            about_fetus(fetus, subject.events, subject.minutes),
        )
        for fetus in subject.fetuses
    ]
    width = area.width / len(columns)
    for index, (heading, rows) in enumerate(columns):
        _column(pen, area.left + index * width, area.top - 5 * mm, width - 5 * mm, heading, rows)
    _overview(pen, replace(area, bottom=area.bottom + 20 * mm), subject, paper, pages)
    for index, line in enumerate(wrapped(_CAUTION, _TEXT, area.width)):
        pen.text(area.left, area.bottom + _LINE * (1.3 - index), line, _TEXT, GREY)


def _column(pen: Pen, x: float, y: float, width: float, heading: str, rows: list[Fact]) -> None:
    pen.text(x, y, heading, 11, bold=True)
    y -= 1.5 * mm
    for name, value in rows:
        pen.text(x, y - _LINE, name, _TEXT, GREY)
        lines = wrapped(value, _TEXT, width - _NAME_WIDTH)
        last = shortened(" ".join(lines[_MOST_LINES - 1 :]), _TEXT, width - _NAME_WIDTH)
        for line in filter(None, [*lines[: _MOST_LINES - 1], last]):
            y -= _LINE
            pen.text(x + _NAME_WIDTH, y, line, _TEXT)


def _overview(pen: Pen, area: Panel, subject: Subject, paper: Paper, pages: Mapping[int, int]) -> None:
    classes = replace(area, height=3.4 * mm * len(subject.fetuses))
    toco = replace(area, bottom=classes.top + 1 * mm, height=16 * mm, high=TOCO_RANGE)
    rates = replace(area, bottom=toco.top + 2 * mm, height=48 * mm, low=paper.low_bpm, high=paper.high_bpm)
    heading = "The whole recording"
    pen.text(area.left, rates.top + 11 * mm, heading, 11, bold=True)
    warning = "Squeezed to fit, with alarms above: judge variability and decelerations on the strip, not here."
    pen.text(area.left + width_of(heading, 11, True) + 4 * mm, rates.top + 11 * mm, warning, _TEXT, GREY)

    shade_normal_band(pen, rates)
    for panel, values in ((rates, (paper.low_bpm, *NORMAL_BPM, paper.high_bpm)), (toco, (0, TOCO_RANGE))):
        for value in values:
            pen.line(area.left, panel.y(value), area.right, panel.y(value), RULE, 0.3)
            pen.text(
                area.left - 3, panel.y(value) - (5 if value == panel.high else 1), str(value), 7, GREY, align="right"
            )
    free_x = area.left
    for start_s, page in pages.items():
        x = area.x(start_s)
        if free_x <= x <= area.right - 6 * mm:
            pen.line(x, area.bottom - 7 * mm, x, rates.top, RULE, 0.3)
            pen.text(x + 2, area.bottom - 3.5 * mm, subject.time(max(start_s, 0)), 7)
            pen.text(x + 2, area.bottom - 6.5 * mm, f"p. {page}", 7, GREY)
            free_x = x + 10 * mm
    for channel in ("mhr", "fhr2", "fhr1", "toco"):
        _squeezed(pen, toco if channel == "toco" else rates, subject.recording.signals[channel], TRACE_COLOURS[channel])
    draw_classes(pen, classes, subject)
    for priority, colour in ALARM_COLOURS.items():
        y = rates.top + 1 * mm + (priority.rank - 1) * 2.6 * mm
        pen.text(area.left - 3, y + 0.5, priority, 6, GREY, align="right")
        for alarm in subject.alarms:
            if alarm.priority == priority:
                left = area.x(alarm.start_s)
                pen.box(left, y, max(area.x(subject.end_of(alarm)), left + 1), y + 2 * mm, colour)


def _squeezed(pen: Pen, panel: Panel, signal: Signal, colour: str) -> None:
    """The median of each short stretch in which most samples are present."""
    size = -(-len(signal) // _OVERVIEW_POINTS)
    stretches = np.sort(signal[: len(signal) // size * size].reshape(-1, size))
    present = np.count_nonzero(stretches, axis=1)
    drawn = np.flatnonzero(2 * present > size)
    medians = stretches[drawn, size - (present[drawn] + 1) // 2]
    joined = np.diff(drawn, prepend=-2) == 1
    pen.curve(panel.xs((drawn + 0.5) * size / SAMPLE_HZ), panel.ys(medians), joined, colour, 0.35)
