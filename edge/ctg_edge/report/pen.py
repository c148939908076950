"""The few marks that a report is made of, and its colours. Lengths are PDF points, from the bottom left."""

import unicodedata
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from ctg_edge.domain.alarm import Priority
from ctg_edge.recordings.recording import Signal
from ctg_edge.words.entries import one_line

INK = "#111111"
GREY = "#555555"
RULE = "#bbbbbb"
RED = "#c62828"
NOTE = "#4a2f96"
TRACE_COLOURS = {"fhr1": "#10285a", "fhr2": "#a3249b", "mhr": "#14804a", "toco": "#37424d"}
BASELINE_COLOURS = {1: "#2f7fe0", 2: "#e08ad9"}
"""By fetus. These and the traces' colours are those of the screen by day."""
ALARM_COLOURS = {Priority.HIGH: RED, Priority.MEDIUM: "#f0b400", Priority.LOW: "#27b3cc"}
GRADE_COLOURS = {"normal": "#cfe8d0", "suspicious": "#ffdf80", "pathological": "#ef8f8a", "cannot assess": "#e4e4e4"}

_WIDE_FONTS = (Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"), Path("/usr/share/fonts/TTF/DejaVuSans.ttf"))
"""For letters that PDF's built-in Helvetica lacks. The box's image has the first."""

_RIGHT_TO_LEFT = {"R", "AL", "AN"}
"""Unicode's classes for Hebrew and Arabic. They need ordering and joining, which this pen cannot do."""

Dash = tuple[float, ...]
Align = Literal["left", "centre", "right"]


class Pen:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        canvas.setLineJoin(1)

    def text(
        self, x: float, y: float, text: str, size: float, colour: str = INK, bold: bool = False, align: Align = "left"
    ) -> None:
        """Drawn letter for letter: nothing in it is taken as markup."""
        text, font = _typeset(text, bold)
        self._canvas.setFont(font, size)
        self._canvas.setFillColor(colour)
        shift = {"left": 0, "centre": 0.5, "right": 1}[align] * width_of(text, size, bold)
        self._canvas.drawString(x - shift, y, text)

    def line(self, x0: float, y0: float, x1: float, y1: float, colour: str, width: float, dash: Dash = ()) -> None:
        self._stroke(colour, width, dash)
        self._canvas.line(x0, y0, x1, y1)

    def box(self, x0: float, y0: float, x1: float, y1: float, colour: str, opacity: float = 1) -> None:
        self._canvas.saveState()
        self._canvas.setFillColor(colour, alpha=opacity)
        self._canvas.rect(x0, y0, x1 - x0, y1 - y0, stroke=0, fill=1)
        self._canvas.restoreState()

    def curve(
        self, x: Signal, y: Signal, joined: NDArray[np.bool_], colour: str, width: float, dash: Dash = ()
    ) -> None:
        """`joined` says of each point whether a line comes to it from the one before. A lone point is a dot."""
        if not len(x):
            return
        self._canvas.saveState()
        self._stroke(colour, width, dash)
        self._canvas.setLineCap(0 if dash else 1)
        points = map("{:.2f} {:.2f}".format, x.tolist(), y.tolist())
        steps = (f"{point} l" if join else f"{point} m {point} l" for point, join in zip(points, joined, strict=True))
        self._canvas.addLiteral("\n".join(steps) + " S")
        self._canvas.restoreState()

    def _stroke(self, colour: str, width: float, dash: Dash) -> None:
        self._canvas.setDash(list(dash))
        self._canvas.setStrokeColor(colour)
        self._canvas.setLineWidth(width)


def width_of(text: str, size: float, bold: bool = False) -> float:
    return float(pdfmetrics.stringWidth(*_typeset(text, bold), size))


def shortened(text: str, size: float, width: float, bold: bool = False) -> str:
    text = one_line(text)
    return text if width_of(text, size, bold) <= width else text[: _fitting(text, size, width - size, bold)] + "…"


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Lines no wider than `width`, broken at spaces where there are any."""
    text = one_line(text)
    lines = []
    while (count := _fitting(text, size, width, False)) < len(text):
        cut = text.rfind(" ", 1, count + 1)
        lines.append(text[: cut if cut > 0 else count])
        text = text[len(lines[-1]) :].lstrip()
    return [*lines, text]


def _fitting(text: str, size: float, width: float, bold: bool) -> int:
    count = min(len(text), int(width / size * 5))
    while count > 1 and (over := width_of(text[:count], size, bold) - width) > 0:
        count -= max(int(over / size), 1)
    return max(count, min(len(text), 1))


def is_printable(text: str) -> bool:
    """False if a letter of it would come out as "?"."""
    return _typeset(text, False)[0] == unicodedata.normalize("NFC", text)


def _typeset(text: str, bold: bool) -> tuple[str, str]:
    """The text as it can be printed, and its font."""
    text = unicodedata.normalize("NFC", text)
    latin = text.encode("cp1252", errors="replace").decode("cp1252")
    if latin == text or not (font := _wide_font()):
        return latin, "Helvetica-Bold" if bold else "Helvetica"
    glyphs = pdfmetrics.getFont(font).face.charToGlyph
    return "".join(
        letter if ord(letter) in glyphs and unicodedata.bidirectional(letter) not in _RIGHT_TO_LEFT else "?"
        for letter in text
    ), font


@cache
def _wide_font() -> str | None:
    for path in filter(Path.is_file, _WIDE_FONTS):
        pdfmetrics.registerFont(TTFont(path.stem, str(path)))
        return path.stem
    return None
