"""A trace as an SVG strip in the box's colours, with lanes of bars under it, and its key."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.thresholds import BRADYCARDIA_BPM, HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM
from ctg_edge.domain.trace import SAMPLE_HZ

LEFT, WIDTH = 220, 910
RATE_TOP, RATE_HEIGHT, RATE_RANGE = 8, 160, (50, 210)
TOCO_TOP, TOCO_HEIGHT, TOCO_RANGE = 176, 44, (0, 100)
LANES_TOP, LANE_HEIGHT = 244, 20
MOST_POINTS = 2 * WIDTH
_TICKS_S = (5, 10, 30, 60, 300, 600, 1800, 3600, 7200, 36000)
_TRACE_KEY = {"fhr1": "Fetal rate", "fhr2": "Second fetal rate", "mhr": "Mother's rate", "toco": "Toco"}
ALARM_KEY = {"high": "High alarm", "medium": "Medium", "low": "Low"}
_OUTLINES = ("due", "missed")


class Bar(NamedTuple):
    style: str
    from_s: float
    to_s: float
    title: str

    @classmethod
    def of(cls, alarm: Alarm, end_s: int) -> Self:
        title = f"{alarm.text}: {alarm.priority}, from {alarm.start_s} s"
        return cls(alarm.priority.value, alarm.start_s, alarm.end_s or end_s, title)


def strip_svg(trace: Mapping[str, ArrayLike], lanes: Mapping[str, Sequence[Bar]]) -> str:
    end_s = max(1, np.size(trace["fhr1"]) // SAMPLE_HZ)
    height = LANES_TOP + len(lanes) * LANE_HEIGHT
    parts = _grid(end_s, height)
    parts += [_path(name, trace[name], RATE_TOP, RATE_HEIGHT, RATE_RANGE) for name in ("mhr", "fhr2", "fhr1")]
    parts.append(_path("toco", trace["toco"], TOCO_TOP, TOCO_HEIGHT, TOCO_RANGE))
    for row, (name, bars) in enumerate(lanes.items()):
        top = LANES_TOP + row * LANE_HEIGHT
        parts.append(f'<text x="{LEFT - 6}" y="{top + 13}" text-anchor="end">{escape(name)}</text>')
        for bar in bars:
            left, right = (LEFT + WIDTH * min(t_s, end_s) / end_s for t_s in (bar.from_s, bar.to_s))
            parts.append(_rectangle(bar.style, left, right, top, bar.title))
    return f'<svg class="strip" viewBox="0 0 {LEFT + WIDTH + 20} {height + 4}" role="img">{"".join(parts)}</svg>'


def key_html(trace: Mapping[str, ArrayLike], bars: Mapping[str, str]) -> str:
    """For the channels that have signal, and for these styles of bar."""
    marks = {text: f'<path class="{name}" d="M0 9h22"/>' for name, text in _TRACE_KEY.items() if np.any(trace[name])}
    marks |= {text: _rectangle(style, 1, 21, 0, text) for style, text in bars.items()}
    items = (f'<span><svg viewBox="0 0 22 18">{mark}</svg>{text}</span>' for text, mark in marks.items())
    return f'<p class="key">{" ".join(items)}</p>'


def _rectangle(style: str, left: float, right: float, top: float, title: str) -> str:
    y, height = (top + 1, 16) if style in _OUTLINES else (top + 5, 8)
    box = f'x="{left:.1f}" y="{y}" width="{max(3, right - left):.1f}" height="{height}"'
    return f'<rect class="{style}" {box}><title>{escape(title)}</title></rect>'


def _grid(end_s: int, height: int) -> list[str]:
    def rate_y(bpm: int) -> float:
        return RATE_TOP + RATE_HEIGHT * (RATE_RANGE[1] - bpm) / (RATE_RANGE[1] - RATE_RANGE[0])

    top, bottom = rate_y(HIGHEST_NORMAL_BPM), rate_y(LOWEST_NORMAL_BPM)
    parts = [f'<rect class="band" x="{LEFT}" y="{top}" width="{WIDTH}" height="{bottom - top}"/>']
    for bpm in (*RATE_RANGE, BRADYCARDIA_BPM, LOWEST_NORMAL_BPM, HIGHEST_NORMAL_BPM):
        parts.append(f'<path class="grid" d="M{LEFT} {rate_y(bpm)}h{WIDTH}"/>')
        parts.append(f'<text x="{LEFT - 6}" y="{rate_y(bpm) + 4}" text-anchor="end">{bpm} bpm</text>')
    parts.append(f'<text x="{LEFT - 6}" y="{TOCO_TOP + TOCO_HEIGHT / 2 + 8}" text-anchor="end">toco</text>')
    for t_s in range(0, end_s + 1, next((tick for tick in _TICKS_S if end_s / tick <= 14), _TICKS_S[-1])):
        x = LEFT + WIDTH * t_s / end_s
        parts.append(
            f'<path class="grid" d="M{x:.1f} {RATE_TOP}V{TOCO_TOP + TOCO_HEIGHT}M{x:.1f} {LANES_TOP}V{height}"/>'
        )
        parts.append(f'<text x="{x:.1f}" y="{LANES_TOP - 8}" text-anchor="middle">{t_s} s</text>')
    return parts


def _path(name: str, signal: ArrayLike, top: int, height: int, limits: tuple[int, int]) -> str:
    """Means of the samples that have signal. The pen lifts where none has."""
    samples = np.asarray(signal)
    step = max(1, len(samples) // MOST_POINTS)
    groups = samples[: len(samples) // step * step].reshape(-1, step)
    means = groups.sum(axis=1) / np.maximum(1, (groups > 0).sum(axis=1))
    ys = top + height * np.clip((limits[1] - means) / (limits[1] - limits[0]), 0, 1)
    moves = (
        f"{'L' if index and means[index - 1] else 'M'}{LEFT + WIDTH * index / len(means):.1f} {ys[index]:.1f}"
        for index in np.flatnonzero(means)
    )
    return f'<path class="{name}" d="{"".join(moves)}"/>'
