"""Puts the pages together, each under the same heading and over the same statement."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from reportlab.lib.pagesizes import A4, LETTER, landscape
from reportlab.lib.units import cm, mm
from reportlab.pdfgen.canvas import Canvas

from ctg_edge import __version__
from ctg_edge.report.chart import ChartPanel
from ctg_edge.report.log import draw_log, log_pages
from ctg_edge.report.mother import draw_readings, reading_pages
from ctg_edge.report.paper import Paper, sheet_starts_s
from ctg_edge.report.pen import GREY, INK, RED, RULE, Pen, is_printable, shortened, width_of
from ctg_edge.report.strip import draw_sheet
from ctg_edge.report.subject import Subject
from ctg_edge.report.summary import draw_summary
from ctg_edge.words.entries import PROTOTYPE, UNCONFIRMED, one_line
from ctg_edge.words.languages import is_model_translated

PAGE_SIZES = {"a4": landscape(A4), "letter": landscape(LETTER)}

_TOP = 18 * mm
_BOTTOM = 15 * mm
_CHECK_CM = 5


def write_report(subject: Subject, paper: Paper, page_size: str, file: BinaryIO) -> None:
    _ = subject.translate
    width, height = PAGE_SIZES[page_size]
    duration_s = subject.recording.duration_s
    area = ChartPanel((width - paper.width) / 2, _BOTTOM, paper.width, height - _TOP - _BOTTOM, 0, duration_s)
    sheets = {start_s: page for page, start_s in enumerate(sheet_starts_s(subject, paper), 2)}

    def page_at(t_s: float) -> int | None:
        t_s = min(t_s, duration_s - 1)
        return sheets.get(int(t_s - (t_s - subject.origin_s) % paper.sheet_s))

    whole = subject.span(0, duration_s)
    pages: list[tuple[str, Callable[[Pen], None]]] = [
        (whole, partial(draw_summary, area=area, subject=subject, paper=paper, pages=sheets))
    ]
    scales = _("{speed} cm/min, {scale} bpm/cm").format(speed=paper.cm_per_min, scale=paper.bpm_per_cm)
    for start_s in sheets:
        sheet = replace(area, from_s=start_s, to_s=start_s + paper.sheet_s)
        span = subject.span(max(start_s, 0), min(sheet.to_s, duration_s))
        pages.append((f"{span}   ·   {scales}", partial(draw_sheet, area=sheet, subject=subject, paper=paper)))
    pages += [
        (whole, partial(draw_log, area=area, lines=lines, _=_)) for lines in log_pages(subject, area.height, page_at)
    ]
    pages += [
        (whole, partial(draw_readings, area=area, lines=lines, _=_)) for lines in reading_pages(subject, area.height)
    ]

    # An invariant file does not hold the time at which it was made, which would date an anonymous case.
    canvas = Canvas(
        file, (width, height), pageCompression=True, lang=subject.language, invariant=subject.started_unix is None
    )
    canvas.setTitle(f"CTG {one_line(subject.recording.name)}")
    canvas.setAuthor("ctg-edge")
    canvas.setViewerPreference("PrintScaling", "None")
    warnings = " · ".join(_warnings(subject))
    for number, (heading, draw) in enumerate(pages, 1):
        pen = Pen(canvas)
        _frame(pen, area, subject, heading, _("Page {number} of {count}").format(number=number, count=len(pages)))
        _name(pen, area, subject, warnings)
        draw(pen)
        canvas.showPage()
    canvas.save()


def _frame(pen: Pen, area: ChartPanel, subject: Subject, heading: str, page: str) -> None:
    _ = subject.translate
    y = area.top + 9.5 * mm
    pen.text(area.left, y, shortened(f"CTG {subject.recording.name}", 12, 88 * mm, bold=True), 12, bold=True)
    if subject.synthetic:
        pen.text(area.left + 90 * mm, y, _("SYNTHETIC: not a patient"), 10, RED, bold=True)
    pen.text(area.right, y, heading, 9, align="right")

    y = area.bottom - 6 * mm
    pen.text(area.left, y, f"ctg-edge {__version__}. {_(PROTOTYPE)}", 7, GREY)
    if is_model_translated(subject.language):
        pen.text(area.left, y - 3 * mm, _("Translated by a model. A clinician must check the wording."), 7, GREY)
    pen.text(area.right, y, page, 8, align="right")
    # A ruler, so that a print that was scaled to fit can be caught.
    left = area.right - 24 * mm - _CHECK_CM * cm
    pen.line(left, y, left + _CHECK_CM * cm, y, INK, 0.5)
    for tick in range(_CHECK_CM + 1):
        pen.line(left + tick * cm, y, left + tick * cm, y + 2, INK, 0.5)
    check = _("{length} cm when printed at 100%").format(length=_CHECK_CM)
    pen.text(left + _CHECK_CM * cm / 2, y + 4, check, 6, GREY, align="centre")


def _name(pen: Pen, area: ChartPanel, subject: Subject, warnings: str) -> None:
    """The heading's second line: whose trace it is, and what a reader of any one page must know."""
    y = area.top + 5.2 * mm
    pen.text(area.right, y, warnings, 8, RED, bold=True, align="right")
    pen.text(area.left, y, shortened(subject.who, 10, area.width - width_of(warnings, 8, bold=True) - 3 * mm), 10)
    pen.line(area.left, y - 1.4 * mm, area.right, y - 1.4 * mm, RULE, 0.5)


def _warnings(subject: Subject) -> Iterator[str]:
    _ = subject.translate
    if subject.unconfirmed_from_s is not None:
        yield _(UNCONFIRMED) + (f" ({subject.time(subject.unconfirmed_from_s)}–)" if subject.unconfirmed_from_s else "")
    if subject.unfinished_from_s is not None:
        yield _("Open case: not final")
    from_outside = (subject.who, subject.recording.name, *(remark.text for remark in subject.remarks))
    if not all(is_printable(one_line(text)) for text in from_outside):
        yield _("Letters that could not be printed are shown as ?")
