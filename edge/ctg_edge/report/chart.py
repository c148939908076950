"""A panel of time against value, and what the strip and the overview both draw on one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ctg_edge.domain.findings import Minute
from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM
from ctg_edge.recordings.recording import Signal
from ctg_edge.report.pen import GRADE_COLOURS, RED, Pen, width_of
from ctg_edge.report.subject import Subject
from ctg_edge.words.entries import UNCONFIRMED, class_name, fetus_name

NORMAL_BAND = "#f2f7f0"
_CLASS_TEXT = 6
_NICHD_GRADES = {"I": "normal", "II": "suspicious", "III": "pathological"}


@dataclass(frozen=True)
class ChartPanel:
    left: float
    bottom: float
    width: float
    height: float
    from_s: float
    to_s: float
    low: float = 0
    high: float = 1

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    def xs(self, t_s: Signal) -> Signal:
        return np.interp(t_s, (self.from_s, self.to_s), (self.left, self.right))

    def ys(self, values: Signal) -> Signal:
        """A value off the scale runs along the edge, as a recorder's pen does, and so is never hidden."""
        return np.interp(values, (self.low, self.high), (self.bottom, self.top))

    def x(self, t_s: float) -> float:
        return float(self.xs(np.array(t_s)))

    def y(self, value: float) -> float:
        return float(self.ys(np.array(value)))

    def shows(self, start_s: float, end_s: float) -> bool:
        return start_s < self.to_s and (end_s > self.from_s or start_s == self.from_s)


def shade_normal_band(pen: Pen, rates: ChartPanel) -> None:
    pen.box(rates.left, rates.y(LOWEST_NORMAL_BPM), rates.right, rates.y(HIGHEST_NORMAL_BPM), NORMAL_BAND)


def mark_doubts(pen: Pen, rates: ChartPanel, subject: Subject, words_y: float) -> None:
    """A dashed line with words beside it, where the trace stops being surely hers, or its events stop being final."""
    _ = subject.translate
    doubts = (
        (subject.unconfirmed_from_s, _(UNCONFIRMED)),
        (subject.unfinished_from_s, _("Not final from here: events may still be added")),
    )
    shown = [(from_s, words) for from_s, words in doubts if from_s is not None and from_s < rates.to_s]
    for row, (from_s, words) in enumerate(shown):
        left, y = rates.x(from_s), words_y - 12 * row
        pen.line(left, rates.bottom, left, rates.top, RED, 0.8, (4, 2))
        pen.line(left, y - 3, rates.x(subject.recording.duration_s), y - 3, RED, 0.8, (4, 2))
        pen.text(min(left + 3, rates.right - width_of(words, 8, bold=True)), y, words, 8, RED, bold=True)


def draw_classes(pen: Pen, lane: ChartPanel, subject: Subject) -> None:
    """One row a fetus. A class is drawn from the minute it was shown, and named wherever its name fits."""
    height = lane.height / len(subject.fetuses)
    for row, fetus in enumerate(subject.fetuses):
        bottom = lane.top - (row + 1) * height
        for first, end_s in _stretches(
            [m for m in subject.minutes if m.fetus == fetus and lane.shows(m.t_s, m.t_s + 60)]
        ):
            left, right = lane.x(first.t_s), lane.x(min(end_s, subject.recording.duration_s))
            pen.box(left, bottom + 0.4, right, bottom + height - 0.4, GRADE_COLOURS[_grade(first)])
            name = class_name(first.category, subject.translate)
            whose = f" ({fetus_name(fetus, subject.translate)})" if len(subject.fetuses) > 1 else ""
            for text in (name + whose, name, _initial(first, name)):
                if width_of(text, _CLASS_TEXT) + 2 < right - left:
                    pen.text((left + right) / 2, bottom + height / 2 - 2, text, _CLASS_TEXT, align="centre")
                    break


def _grade(minute: Minute) -> str:
    """An older record has no grade, and its category is FIGO's or NICHD's."""
    return minute.grade or _NICHD_GRADES.get(minute.category, minute.category)


def _initial(minute: Minute, name: str) -> str:
    return "?" if _grade(minute) == "cannot assess" else name if name.isupper() else name[0].upper()


def _stretches(minutes: list[Minute]) -> Iterator[tuple[Minute, int]]:
    """The first of each unbroken run of minutes in one class, and when the run ends."""
    for _, group in groupby(enumerate(minutes), lambda pair: (pair[1].category, pair[1].t_s - 60 * pair[0])):
        run = [minute for _, minute in group]
        yield run[0], run[-1].t_s + 60
