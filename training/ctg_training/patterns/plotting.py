"""Draws recordings with the baseline, events and class that the device gave them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.guidelines import GUIDELINES
from ctg_edge.analysis.guidelines.classes import classify
from ctg_edge.analysis.patterns.morphology import REVISE_S, Patterns
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings import Recording
from ctg_training.patterns.replay import feed_of, replay
from ctg_training.patterns.scoring import Span

ROW_MIN = 90
NAMES_BY_COLOUR = {
    "tab:green": ("acceleration", "normal"),
    "tab:red": ("deceleration", "prolonged", "pathological"),
    "tab:cyan": ("early",),
    "tab:orange": ("variable",),
    "tab:purple": ("late",),
    "tab:blue": ("contraction",),
    "gold": ("suspicious",),
    "lightgrey": ("unreliable", "cannot assess"),
}
COLOURS = {name: colour for colour, names in NAMES_BY_COLOUR.items() for name in names}
KEY = (
    "Shaded: acceleration green; early cyan, variable orange, late purple, prolonged red. Magenta: baseline (dots: as "
    "first shown). Grey: rejected.\nTop bar: FIGO class. Second bar: the experts' events. Bottom bar: contractions."
)


def plot(recordings: Sequence[tuple[Recording, Mapping[str, list[Span]]]], models: Models, path: Path) -> None:
    """One picture, with a row for every ROW_MIN of each recording. Each comes with the experts' marks, if any."""
    rows = [max(1, -(-recording.duration_s // (60 * ROW_MIN))) for recording, _ in recordings]
    figure = Figure(figsize=(20, 0.5 + 2.4 * sum(rows)), layout="constrained")
    figure.suptitle(KEY, fontsize=10)
    axes = iter(figure.subplots(sum(rows), squeeze=False)[:, 0])
    for (recording, marked), count in zip(recordings, rows, strict=True):
        _draw([next(axes) for _ in range(count)], recording, marked, models)
    figure.savefig(path, dpi=100)


def _draw(rows: Sequence[Axes], recording: Recording, marked: Mapping[str, list[Span]], models: Models) -> None:
    rate, baseline = np.zeros((2, REVISE_S + recording.duration_s))
    shown, bars = [], [(span, kind, 212) for kind, spans in marked.items() for span in spans]

    def note(patterns: Patterns) -> None:
        t_s = patterns.history.t_s
        rate[t_s : t_s + REVISE_S] = patterns.rate[-REVISE_S:]
        baseline[t_s : t_s + REVISE_S] = patterns.history.baseline.last(REVISE_S)
        shown.append((t_s / 60, patterns.findings.baseline_bpm or np.nan))
        bars.append(((t_s - 60, t_s), classify(patterns.course.facts(), GUIDELINES["figo"]).grade, 222))

    played = replay(feed_of(recording, models), models.get(Patterns.name), note)
    note(played.patterns)
    bars += [((event.start_s, event.end_s), event.kind, -10) for event in played.events if event.fetus is None]
    lines = (
        (np.where(recording.fhr1 > 0, recording.fhr1, recording.fhr2), SAMPLE_HZ, "silver", 0.5),
        (rate[REVISE_S:], 1, "black", 0.6),
        (baseline[REVISE_S:], 1, "magenta", 1.0),
        (recording.toco / 2 + 0.01, SAMPLE_HZ, "tab:blue", 0.6),
    )
    for row, axes in enumerate(rows):
        for values, hz, colour, width in lines:
            axes.plot(np.arange(len(values)) / hz / 60, np.where(values > 0, values, np.nan), colour, linewidth=width)
        axes.plot(*zip(*shown, strict=True), ".", color="magenta", markersize=3)
        spans = [(start_s / 60, (end_s - start_s) / 60) for (start_s, end_s), _, _ in bars]
        lefts, widths = zip(*spans, strict=True)
        axes.barh([y for *_, y in bars], widths, 7, lefts, align="edge", color=[COLOURS[name] for _, name, _ in bars])
        for event in played.events:
            if event.fetus:
                colour = COLOURS[event.type or event.kind]
                axes.axvspan(event.start_s / 60, event.end_s / 60, 0.25, 0.9, color=colour, alpha=0.3, linewidth=0)
        axes.set(xlim=(row * ROW_MIN, (row + 1) * ROW_MIN), ylim=(-10, 230), ylabel=Path(recording.name).stem)
