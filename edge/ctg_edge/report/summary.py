"""The first page: the figures, the whole labour at a glance, and where to find each part of it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
from reportlab.lib.units import mm

from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.recording import Signal
from ctg_edge.report import facts
from ctg_edge.report.chart import ChartPanel, draw_classes, mark_doubts, shade_normal_band
from ctg_edge.report.paper import TOCO_RANGE, Paper
from ctg_edge.report.pen import (
    ALARM_COLOURS,
    BASELINE_COLOURS,
    GREY,
    RULE,
    TRACE_COLOURS,
    Pen,
    shortened,
    width_of,
    wrapped,
)
from ctg_edge.report.subject import Subject
from ctg_edge.words import N_
from ctg_edge.words.entries import PRIORITY_WORDS, fetus_name
from ctg_edge.words.summary import Fact, about_fetus

_TEXT = 9
_LINE = 4.2 * mm
_MOST_LINES = 6
"""Of one fact. It is lowered until the facts leave the overview its least height."""
_OVERVIEW_POINTS = 2500
_RATES_HEIGHTS = (28 * mm, 48 * mm)
_AROUND_RATES = 64 * mm
"""The rest of the overview, and the caution under it."""
_ALERT = "#a85f00"
_CAUTION = N_(
    "Baseline, events, classes and alarms are a computer's reading, made as the trace arrived and without the clinical"
    " picture. They can be wrong: read the trace itself. The absence of an alarm is not reassurance."
)


def draw_summary(pen: Pen, area: ChartPanel, subject: Subject, paper: Paper, pages: Mapping[int, int]) -> None:
    """`pages` gives the page of each sheet, by its start."""
    _ = subject.translate
    columns = {_("Recording"): facts.about_recording(subject)}
    for fetus in subject.fetuses:
        heading = _("Fetus {number}").format(number=fetus) if len(subject.fetuses) > 1 else _("Fetal heart rate")
        columns[heading] = about_fetus(fetus, subject.events, subject.minutes, _, subject.time)
    width = area.width / len(columns)
    for most_lines in range(_MOST_LINES, 0, -1):
        laid_out = {heading: _lines(rows, width - 4 * mm, most_lines) for heading, rows in columns.items()}
        room = area.height - _AROUND_RATES - (max(map(len, laid_out.values())) + 2) * _LINE
        if room >= _RATES_HEIGHTS[0]:
            break
    for index, (heading, lines) in enumerate(laid_out.items()):
        x, y = area.left + index * width, area.top - 3 * mm
        pen.text(x, y, heading, 11, bold=True)
        for row, (name, value) in enumerate(lines, 1):
            pen.text(x, y - 1.5 * mm - row * _LINE, name, _TEXT, GREY)
            pen.text(x + _name_width(lines), y - 1.5 * mm - row * _LINE, value, _TEXT)
    _overview(pen, replace(area, bottom=area.bottom + 20 * mm), min(room, _RATES_HEIGHTS[1]), subject, paper, pages)
    for index, line in enumerate(wrapped(_(_CAUTION), _TEXT, area.width)):
        pen.text(area.left, area.bottom + _LINE * (1.3 - index), line, _TEXT, GREY)


def _name_width(rows: list[Fact]) -> float:
    return max(width_of(name, _TEXT) for name, _ in rows) + _TEXT


def _lines(rows: list[Fact], width: float, most_lines: int) -> list[Fact]:
    """The facts wrapped to a column. A line that goes on from the one before has no name."""
    width -= _name_width(rows)
    lines = []
    for name, value in rows:
        parts = wrapped(value, _TEXT, width)
        last = shortened(" ".join(parts[most_lines - 1 :]), _TEXT, width)
        kept = filter(None, [*parts[: most_lines - 1], last])
        lines += [("" if index else name, part) for index, part in enumerate(kept)]
    return lines


def _overview(
    pen: Pen, area: ChartPanel, rates_height: float, subject: Subject, paper: Paper, pages: Mapping[int, int]
) -> None:
    _ = subject.translate
    classes = replace(area, height=3.4 * mm * len(subject.fetuses))
    toco = replace(area, bottom=classes.top + 1 * mm, height=16 * mm, high=TOCO_RANGE)
    rates = replace(area, bottom=toco.top + 2 * mm, height=rates_height, low=paper.low_bpm, high=paper.high_bpm)
    heading = _("The whole recording")
    pen.text(area.left, rates.top + 11 * mm, heading, 11, bold=True)
    warning = _("Squeezed to fit, with alarms above: judge variability and decelerations on the strip, not here.")
    pen.text(area.left + width_of(heading, 11, True) + 4 * mm, rates.top + 11 * mm, warning, _TEXT, GREY)

    shade_normal_band(pen, rates)
    for panel, values in (
        (rates, (paper.low_bpm, LOWEST_NORMAL_BPM, HIGHEST_NORMAL_BPM, paper.high_bpm)),
        (toco, (0, TOCO_RANGE)),
    ):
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
            pen.text(x + 2, area.bottom - 6.5 * mm, _("p. {page}").format(page=page), 7, GREY)
            free_x = x + 10 * mm
    for channel in ("mhr", "fhr2", "fhr1", "toco"):
        _squeezed(pen, toco if channel == "toco" else rates, subject.recording.signals[channel], TRACE_COLOURS[channel])
    for fetus in subject.fetuses:
        _course(pen, rates, subject, fetus)
    mark_doubts(pen, rates, subject, rates.top - 8)
    draw_classes(pen, classes, subject)
    for priority, colour in ALARM_COLOURS.items():
        y = rates.top + 1 * mm + (priority.rank - 1) * 2.6 * mm
        pen.text(area.left - 3, y + 0.5, _(PRIORITY_WORDS[priority]), 6, GREY, align="right")
        for alarm in subject.alarms:
            if alarm.priority == priority:
                left = area.x(alarm.start_s)
                pen.box(left, y, max(area.x(subject.end_of(alarm)), left + 1), y + 2 * mm, colour)


def _course(pen: Pen, rates: ChartPanel, subject: Subject, fetus: int) -> None:
    """The labour's own reference baseline, and a number at each minute at which the count of risk alerts rose."""
    _ = subject.translate
    minutes = [minute for minute in subject.minutes if minute.fetus == fetus]
    whose = f" ({fetus_name(fetus, _)})" if len(subject.fetuses) > 1 else ""
    y = rates.top - 8 * fetus
    if reference := next((minute.reference for minute in reversed(minutes) if minute.reference), None):
        level, colour = rates.y(reference.baseline_bpm), BASELINE_COLOURS[fetus]
        pen.line(rates.x(reference.t_s), level, rates.right, level, colour, 0.8, (5, 2))
        pen.line(rates.left + 3, y + 2.3, rates.left + 17, y + 2.3, colour, 0.8, (5, 2))
        name = _("Reference baseline {bpm}").format(bpm=round(reference.baseline_bpm))
        pen.text(rates.left + 20, y, name + whose, 7, GREY)
    y = rates.bottom + 8 * fetus - 6
    alerts = [after for before, after in pairwise(minutes) if after.alerts > before.alerts]
    for minute in alerts:
        pen.text(rates.x(minute.t_s), y, str(minute.alerts), 7, _ALERT, bold=True, align="centre")
    if alerts:
        pen.text(rates.x(alerts[0].t_s) - 6, y, _("Risk alerts") + whose, 7, _ALERT, align="right")


def _squeezed(pen: Pen, panel: ChartPanel, signal: Signal, colour: str) -> None:
    """The median of each short stretch in which most samples are present."""
    size = -(-len(signal) // _OVERVIEW_POINTS)
    stretches = np.sort(signal[: len(signal) // size * size].reshape(-1, size))
    present = np.count_nonzero(stretches, axis=1)
    drawn = np.flatnonzero(2 * present > size)
    medians = stretches[drawn, size - (present[drawn] + 1) // 2]
    joined = np.diff(drawn, prepend=-2) == 1
    pen.curve(panel.xs((drawn + 0.5) * size / SAMPLE_HZ), panel.ys(medians), joined, colour, 0.35)
