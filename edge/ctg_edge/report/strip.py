"""One sheet of the strip. From the top: alarms, heart rates, time, toco, the guideline class, and notes."""

from dataclasses import replace

import numpy as np
from reportlab.lib.units import mm

from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.report.chart import ChartPanel, draw_classes, mark_doubts, shade_normal_band
from ctg_edge.report.labels import draw_alarms, draw_remarks
from ctg_edge.report.paper import TOCO_HEIGHT, TOCO_RANGE, Paper
from ctg_edge.report.pen import BASELINE_COLOURS, GREY, INK, TRACE_COLOURS, Pen, width_of
from ctg_edge.report.subject import Subject
from ctg_edge.words import N_
from ctg_edge.words.entries import EVENT_WORDS, TYPE_WORDS

_FINE = "#f1cfc4"
_BOLD = "#dc9f8c"
_BASELINE_DASH = (3, 2)
_EVENT_COLOURS = {
    "acceleration": "#2e9e4f",
    "deceleration": "#e0403a",
    "contraction": "#4a7fd0",
    "false_signal": "#707070",
}
_EVENT_NAMES = {
    "acceleration": (N_("accel"), "A"),
    "deceleration": (N_("decel"), "D"),
    "early": (TYPE_WORDS["early"], "D"),
    "late": (TYPE_WORDS["late"], "D"),
    "variable": (TYPE_WORDS["variable"], N_("var"), "D"),
    "prolonged": (TYPE_WORDS["prolonged"], N_("prol"), "D"),
    "false_signal": (N_("false signal?"), N_("false?"), "F"),
}
"""The longest that fits is printed."""
_EVENT_OPACITY = 0.16
_PEN_LIFT_BPM = 25
"""A monitor lifts its pen over a larger jump, which no heart makes in a quarter second."""
_ALARMS_HEIGHT = 17 * mm
_TIME_HEIGHT = 6 * mm
_CLASS_HEIGHT = 3.4 * mm
_KEY_HEIGHT = 5 * mm
_SMALL = 6


def draw_sheet(pen: Pen, area: ChartPanel, subject: Subject, paper: Paper) -> None:
    """`area` is the room on the page, and the stretch of time to fill it with."""
    alarms = replace(area, bottom=area.top - _ALARMS_HEIGHT, height=_ALARMS_HEIGHT)
    rates = replace(_under(alarms, paper.rate_height), low=paper.low_bpm, high=paper.high_bpm)
    toco = replace(_under(rates, TOCO_HEIGHT, _TIME_HEIGHT), high=TOCO_RANGE)
    classes = _under(toco, _CLASS_HEIGHT * len(subject.fetuses), 1 * mm)
    notes = _under(classes, classes.bottom - area.bottom - _KEY_HEIGHT)

    shade_normal_band(pen, rates)
    _grid(pen, rates, paper, 10, range(60, paper.high_bpm + 1, paper.bpm_per_cm))
    _grid(pen, toco, paper, 12.5, range(0, TOCO_RANGE + 1, 25))
    _times(pen, rates, subject, paper)
    for event in subject.events:
        if area.shows(event.start_s, event.end_s):
            _event(pen, toco if event.kind == "contraction" else rates, event, subject)
    for channel in ("mhr", "fhr2", "fhr1", "toco"):
        _trace(pen, toco if channel == "toco" else rates, subject, channel)
    for fetus in subject.fetuses:
        _baseline(pen, rates, subject, fetus)
    mark_doubts(pen, rates, subject, rates.top - 24)
    draw_classes(pen, classes, subject)
    draw_alarms(pen, alarms, subject)
    draw_remarks(pen, notes, rates.top, subject)
    _ = subject.translate
    for name, y in ((_("bpm"), rates.top + 7), (_("toco"), toco.top - 13), (_("class"), classes.top - 7)):
        pen.text(area.left - 3, y, name, 7, GREY, align="right")
    _key(pen, area, subject)


def _under(panel: ChartPanel, height: float, gap: float = 0) -> ChartPanel:
    return replace(panel, bottom=panel.bottom - gap - height, height=height, low=0)


def _grid(pen: Pen, panel: ChartPanel, paper: Paper, fine_step: float, labelled: range) -> None:
    fine_s = 10 if paper.cm_per_min == 3 else 30
    for step_s, values, colour, width in (
        (fine_s, np.arange(panel.low, panel.high + 1, fine_step).tolist(), _FINE, 0.3),
        (60, [panel.low, *labelled, panel.high], _BOLD, 0.4),
    ):
        for t_s in range(int(panel.from_s), int(panel.to_s) + 1, step_s):
            pen.line(panel.x(t_s), panel.bottom, panel.x(t_s), panel.top, colour, width)
        for value in values:
            pen.line(panel.left, panel.y(value), panel.right, panel.y(value), colour, width)
    for value in labelled:
        pen.text(panel.left - 3, panel.y(value) - 2.3, str(value), 7, GREY, align="right")
        pen.text(panel.right + 3, panel.y(value) - 2.3, str(value), 7, GREY)


def _times(pen: Pen, rates: ChartPanel, subject: Subject, paper: Paper) -> None:
    every_min = 5 if paper.cm_per_min == 1 else 1
    for t_s in range(int(rates.from_s), int(rates.to_s) + 1, 60):
        if subject.minute_of_day(t_s) % every_min == 0:
            x = rates.x(t_s)
            pen.line(x, rates.bottom, x, rates.bottom - 1 * mm, INK, 0.6)
            pen.text(x, rates.bottom - 4 * mm, subject.time(t_s), 8, align="centre")


def _event(pen: Pen, panel: ChartPanel, event: Event, subject: Subject) -> None:
    left, right = panel.x(event.start_s), panel.x(event.end_s)
    pen.box(left, panel.bottom, right, panel.top, _EVENT_COLOURS[event.kind], _EVENT_OPACITY)
    if event.kind == "contraction":
        return
    # Each is named as well as coloured, for a black-and-white printer; kinds and twins keep to their own rows.
    names = [subject.translate(name) for name in _EVENT_NAMES[event.type or event.kind]]
    twins = len(subject.fetuses) > 1
    whose = f" {event.fetus}" if twins else ""
    name = next((name for name in names if width_of(name + whose, _SMALL) <= right - left + 4), names[-1])
    row = (event.fetus or 1) - 1 + (1 + twins) * (event.kind == "false_signal")
    y = panel.top - 7 - 7 * row if event.kind != "deceleration" else panel.bottom + 2.5 + 7 * row
    pen.text((left + right) / 2, y, name + whose, _SMALL, align="centre")


def _trace(pen: Pen, panel: ChartPanel, subject: Subject, channel: str) -> None:
    first = max(int(panel.from_s), 0) * SAMPLE_HZ
    samples = subject.recording.signals[channel][first : int(panel.to_s) * SAMPLE_HZ + 1]
    drawn = np.flatnonzero(samples)
    joined = np.diff(drawn, prepend=-2) == 1
    if channel != "toco":
        joined &= np.abs(np.diff(samples[drawn], prepend=0)) <= _PEN_LIFT_BPM
    x, y = panel.xs((first + drawn) / SAMPLE_HZ), panel.ys(samples[drawn])
    pen.curve(x, y, joined, TRACE_COLOURS[channel], 0.4 if channel == "mhr" else 0.6)


def _baseline(pen: Pen, rates: ChartPanel, subject: Subject, fetus: int) -> None:
    """As the screen gave it at each minute, drawn over the minute that led there if the fetus was heard in it."""
    channels = [f"fhr{fetus}"] if len(subject.fetuses) > 1 else ["fhr1", "fhr2"]

    def heard(end_s: int) -> bool:
        minute = slice(max(end_s - 60, 0) * SAMPLE_HZ, end_s * SAMPLE_HZ)
        return any(subject.recording.signals[channel][minute].any() for channel in channels)

    points = [
        (t_s, minute.baseline)
        for minute in subject.minutes
        if minute.fetus == fetus and minute.baseline and rates.shows(minute.t_s - 60, minute.t_s) and heard(minute.t_s)
        for t_s in (minute.t_s - 60, minute.t_s)
    ]
    t_s, bpm = np.array(points, float).reshape(-1, 2).T
    joined = (np.arange(len(t_s)) % 2 == 1) | (np.diff(t_s, prepend=-np.inf) == 0)
    pen.curve(rates.xs(t_s), rates.ys(bpm), joined, BASELINE_COLOURS[fetus], 0.8, _BASELINE_DASH)


def _key(pen: Pen, area: ChartPanel, subject: Subject) -> None:
    signals = subject.recording.signals
    _ = subject.translate
    names = {"fhr1": f"{_('FHR')} 1", "fhr2": f"{_('FHR')} 2", "mhr": _("Maternal rate")}
    x, y = area.left, area.bottom + 1
    lines = [(name, TRACE_COLOURS[channel], ()) for channel, name in names.items() if signals[channel].any()]
    for name, colour, dash in (*lines, (_("Baseline"), BASELINE_COLOURS[1], _BASELINE_DASH)):
        pen.line(x, y + 2.3, x + 14, y + 2.3, colour, 1, dash)
        pen.text(x + 17, y, name, 7, GREY)
        x += 29 + width_of(name, 7)
    for kind, colour in _EVENT_COLOURS.items():
        name = _("Likely false signal (F)") if kind == "false_signal" else _(EVENT_WORDS[kind])
        pen.box(x, y - 1, x + 14, y + 6, colour, _EVENT_OPACITY * 1.5)
        pen.text(x + 17, y, name, 7, GREY)
        x += 29 + width_of(name, 7)
    pen.text(x, y, "?  " + _("Cannot assess"), 7, GREY)
