"""One scenario as an SVG strip: the box's trace, and under it the alarms that were due beside those that came."""

from html import escape

import numpy as np

from hil_tests.judge import Outcome

LEFT, WIDTH = 170, 960
RATE_TOP, RATE_HEIGHT, RATE_RANGE = 8, 160, (50, 210)
TOCO_TOP, TOCO_HEIGHT, TOCO_RANGE = 176, 44, (0, 100)
LANES_TOP, LANE_HEIGHT = 244, 20
MOST_POINTS = 2 * WIDTH
_TICKS_S = (5, 10, 30, 60, 300, 600, 1800, 3600, 7200, 36000)


def strip_svg(outcome: Outcome) -> str:
    observed, alignment = outcome.observed, outcome.alignment
    assert observed and alignment
    end_s = max(1, observed.end_s)

    def bar(style: str, from_s: float, to_s: float, y: float, height: float, title: str) -> str:
        left, right = (LEFT + WIDTH * min(t_s, end_s) / end_s for t_s in (from_s, to_s))
        box = f'x="{left:.1f}" y="{y}" width="{max(3, right - left):.1f}" height="{height}"'
        return f'<rect class="{style}" {box}><title>{escape(title)}</title></rect>'

    due = [check for check in outcome.checks if check.expect and check.window_s]
    lanes = [f"fault: {fault.kind}" for fault in outcome.scenario.faults]
    lanes = list(dict.fromkeys([*lanes, *(check.expect.alarm for check in due), *(a.id for a in observed.alarms)]))
    top = {name: LANES_TOP + row * LANE_HEIGHT for row, name in enumerate(lanes)}
    height = LANES_TOP + len(lanes) * LANE_HEIGHT

    parts = _grid(end_s, height)
    for name in ("mhr", "fhr2", "fhr1"):
        parts.append(_path(name, observed.trace[name], RATE_TOP, RATE_HEIGHT, RATE_RANGE))
    parts.append(_path("toco", observed.trace["toco"], TOCO_TOP, TOCO_HEIGHT, TOCO_RANGE))
    parts += [f'<text x="{LEFT - 6}" y="{y + 13}" text-anchor="end">{name}</text>' for name, y in top.items()]
    for fault in outcome.scenario.faults:
        span = alignment.box_time(fault.at_s), alignment.box_time(fault.end_s)
        parts.append(bar("fault", *span, top[f"fault: {fault.kind}"] + 5, 8, f"{span[0]} to {span[1]} s"))
    for alarm in observed.alarms:
        title = f"{alarm.text}: {alarm.priority}, from {alarm.start_s} s"
        parts.append(bar(alarm.priority.value, alarm.start_s, alarm.end_s or end_s, top[alarm.id] + 5, 8, title))
    for check in due:
        parts.append(
            bar("missed" if check.failure else "due", *check.window_s, top[check.expect.alarm] + 1, 16, check.what)
        )
    return f'<svg viewBox="0 0 {LEFT + WIDTH + 20} {height + 4}" role="img">{"".join(parts)}</svg>'


def _grid(end_s: int, height: int) -> list[str]:
    def rate_y(bpm: int) -> float:
        return RATE_TOP + RATE_HEIGHT * (RATE_RANGE[1] - bpm) / (RATE_RANGE[1] - RATE_RANGE[0])

    parts = [f'<rect class="band" x="{LEFT}" y="{rate_y(160)}" width="{WIDTH}" height="{rate_y(110) - rate_y(160)}"/>']
    for bpm in (50, 80, 110, 160, 210):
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


def _path(name: str, samples: list[float], top: int, height: int, limits: tuple[int, int]) -> str:
    """Means of the samples that have signal. The pen lifts where none has."""
    step = max(1, len(samples) // MOST_POINTS)
    groups = np.array(samples[: len(samples) // step * step]).reshape(-1, step)
    means = groups.sum(axis=1) / np.maximum(1, (groups > 0).sum(axis=1))
    ys = top + height * np.clip((limits[1] - means) / (limits[1] - limits[0]), 0, 1)
    moves = (
        f"{'L' if index and means[index - 1] else 'M'}{LEFT + WIDTH * index / len(means):.1f} {ys[index]:.1f}"
        for index in np.flatnonzero(means)
    )
    return f'<path class="{name}" d="{"".join(moves)}"/>'
