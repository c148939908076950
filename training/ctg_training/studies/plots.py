"""Each study's plot, drawn from its figures alone."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from ctg_training.risk.plots import ADVERSE, GROUP_COLOURS, GUIDE, HEALTHY
from ctg_training.risk.text import Figures
from ctg_training.studies.marfella import BANDS, DECILES
from ctg_training.studies.text import mark

_COURSE_LABELS = {"": "bpm RMS", "delay_s": "delay, s", "gain": "gain, bpm per toco unit"}


def draw(study: str, figures: Figures, path: Path) -> None:
    plot = {"reactivity": _reactivity, "time-frequency": _detector}.get(study, _courses)
    with rc_context({"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False}):
        plot(figures).savefig(path, dpi=80, metadata={"Software": None})


def _courses(figures: Figures) -> Figure:
    """A column for each band, and a row for each measure and group."""
    groups, minutes = figures["groups"], figures["epoch_ends_minutes_before_birth"]
    panels = [(name, key) for name, group in groups.items() for key in group["measures"]]
    figure = Figure((11, 1 + 0.7 * len(panels)), layout="constrained")
    grid = figure.subplots(len(panels) // 3, 3, sharex=True, squeeze=False)
    for axes, (name, key) in zip(grid.flat, panels, strict=True):
        band, _, measure = key.partition("_")
        series = groups[name]["measures"][key]
        for side, colour, style in (("cases", ADVERSE, "^-"), ("controls", HEALTHY, "o-")):
            means = [one[side]["mean"] if one[side]["n"] > 1 else np.nan for one in series]
            errors = [one[side]["standard_error"] for one in series]
            axes.errorbar(minutes, means, errors, fmt=style, color=colour, ms=4, label=side)
        edges = axes.get_xaxis_transform()
        for minute, one in zip(minutes, series, strict=True):
            axes.text(minute, 0.88, mark(one), ha="center", size=13, transform=edges)
            axes.text(minute, 0.03, one["cases"]["n"], ha="center", size=8, color=ADVERSE, transform=edges)
        axes.margins(y=0.2)
        axes.set_title(f"{band.upper()}, {name}", loc="left", size=10)
        if axes in grid[:, 0]:
            axes.set_ylabel(_COURSE_LABELS[measure])
    grid[0, 0].invert_xaxis()
    grid[-1, 1].set_xlabel("Epoch's end, minutes before birth")
    key = "Means, standard errors and the count of cases; * p < 0.05, ** after Holm's correction"
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2, title=key)
    return figure


def _reactivity(figures: Figures) -> Figure:
    figure = Figure((11, 3.2), layout="constrained")
    panels = figure.subplots(1, len(BANDS), sharey=True)
    for axes, (band, edges) in zip(panels, BANDS.items(), strict=True):
        own = figures["measures"][f"{band}_mean_bpm2"]
        for side, label, colour in (("controls", "reactive", HEALTHY), ("cases", "non-reactive", ADVERSE)):
            axes.plot(own[side]["deciles"], DECILES, ".-", color=colour, label=f"{own[side]['n']} {label}")
        axes.set(title=f"{edges} {mark(own)}", xlabel="Mean power in quiet stretches, bpm²", xlim=0, ylim=(0, 1))
    panels[0].set_ylabel("Share of traces below")
    panels[0].legend(loc="lower right")
    return figure


def _detector(figures: Figures) -> Figure:
    figure = Figure((9, 3.6), layout="constrained")
    axes = figure.subplots()
    features = figures["features"]
    by_kernel = zip(*(own["kernels"].items() for own in features.values()), strict=True)
    for place, (results, colour) in enumerate(zip(by_kernel, GROUP_COLOURS, strict=False)):
        at = np.arange(len(features)) + 0.2 * (place - 1)
        axes.vlines(at, *np.transpose([own["intervals"]["balanced_accuracy"] for _, own in results]), color=colour)
        axes.plot(at, [own["balanced_accuracy"] for _, own in results], "o", color=colour, label=results[0][0])
        leaky = [own["leaky_balanced_accuracy"] for _, own in results]
        axes.plot(at + 0.06, leaky, "x", color=GUIDE, label="features chosen on every infant" if place == 2 else None)
    axes.axhline(0.5, ls=":", color=GUIDE)
    axes.set_xticks(range(len(features)), list(features))
    axes.set(
        title=f"{figures['adverse']['n']} adverse and {figures['healthy']['n']} healthy",
        ylabel="Balanced accuracy, 95% interval",
    )
    if features:
        figure.legend(loc="outside lower center", ncols=4)
    return figure
