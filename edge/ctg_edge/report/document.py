"""Puts the pages together, each under the same heading and over the same statement."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import BinaryIO

from reportlab.lib.pagesizes import A4, LETTER, landscape
from reportlab.lib.units import cm, mm
from reportlab.pdfgen.canvas import Canvas

from ctg_edge import __version__
from ctg_edge.report.chart import Panel
from ctg_edge.report.log import draw_log, log_pages
from ctg_edge.report.paper import Paper, sheet_starts_s
from ctg_edge.report.pen import GREY, INK, RED, RULE, Pen, shortened
from ctg_edge.report.strip import draw_sheet
from ctg_edge.report.subject import Subject
from ctg_edge.report.summary import draw_summary
from ctg_edge.words.entries import PROTOTYPE, one_line

PAGE_SIZES = {"a4": landscape(A4), "letter": landscape(LETTER)}

_TOP = 18 * mm
_BOTTOM = 15 * mm
_CHECK_CM = 5


def write_report(subject: Subject, paper: Paper, page_size: str, file: BinaryIO) -> None:
    width, height = PAGE_SIZES[page_size]
    duration_s = subject.recording.duration_s
    area = Panel((width - paper.width) / 2, _BOTTOM, paper.width, height - _TOP - _BOTTOM, 0, duration_s)
    sheets = {start_s: page for page, start_s in enumerate(sheet_starts_s(subject, paper), 2)}

    def page_at(t_s: float) -> int | None:
        t_s = min(t_s, duration_s - 1)
        return sheets.get(int(t_s - (t_s - subject.origin_s) % paper.sheet_s))

    whole = subject.span(0, duration_s)
    pages: list[tuple[str, Callable[[Pen], None]]] = [
        (whole, partial(draw_summary, area=area, subject=subject, paper=paper, pages=sheets))
    ]
    for start_s in sheets:
        sheet = replace(area, from_s=start_s, to_s=start_s + paper.sheet_s)
        span = subject.span(max(start_s, 0), min(sheet.to_s, duration_s))
        pages.append((f"{span}   ·   {paper.label}", partial(draw_sheet, area=sheet, subject=subject, paper=paper)))
    pages += [(whole, partial(draw_log, area=area, lines=lines)) for lines in log_pages(subject, area.height, page_at)]

    canvas = Canvas(file, (width, height), pageCompression=True, lang="en")
    canvas.setTitle(f"CTG {one_line(subject.recording.name)}")
    canvas.setAuthor("ctg-edge")
    canvas.setViewerPreference("PrintScaling", "None")
    for number, (heading, draw) in enumerate(pages, 1):
        pen = Pen(canvas)
        _frame(pen, area, subject, heading, f"Page {number} of {len(pages)}")
        draw(pen)
        canvas.showPage()
    canvas.save()


def _frame(pen: Pen, area: Panel, subject: Subject, heading: str, page: str) -> None:
    y = area.top + 6 * mm
    pen.text(area.left, y, shortened(f"CTG {subject.recording.name}", 12, 80 * mm, bold=True), 12, bold=True)
    if subject.synthetic:
        pen.text(area.left + 83 * mm, y, "SYNTHETIC: not a patient", 12, RED, bold=True)
    pen.text(area.right, y, heading, 9, align="right")
    pen.line(area.left, y - 2 * mm, area.right, y - 2 * mm, RULE, 0.5)

    y = area.bottom - 6 * mm
    pen.text(area.left, y, f"ctg-edge {__version__}. {PROTOTYPE}", 7, GREY)
    pen.text(area.right, y, page, 8, align="right")
    # A ruler, so that a print that was scaled to fit can be caught.
    left = area.right - 24 * mm - _CHECK_CM * cm
    pen.line(left, y, left + _CHECK_CM * cm, y, INK, 0.5)
    for tick in range(_CHECK_CM + 1):
        pen.line(left + tick * cm, y, left + tick * cm, y + 2, INK, 0.5)
    pen.text(left + _CHECK_CM * cm / 2, y + 4, f"{_CHECK_CM} cm when printed at 100%", 6, GREY, align="centre")
