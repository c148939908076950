"""The model card's plots."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctg_edge.errors import InputError
from ctg_training.risk.evaluation import HeldOut
from ctg_training.risk.roc import found_at
from ctg_training.risk.table import Table
from ctg_training.risk.text import Figures

HEALTHY, ADVERSE, GUIDE = "#0072b2", "#d55e00", "#888888"
GROUP_COLOURS = (HEALTHY, ADVERSE, "#000000")
SHOWN_MINUTES = 60


def draw(table: Table, held_out: HeldOut, figures: Figures, folder: Path) -> None:
    plots = {"risk-device.png": _device(table, held_out, figures)}
    if parts := [part for part in ("designs", "families", "controls") if part in figures]:
        plots["risk-comparisons.png"] = _comparisons(figures, parts)
    if "paper" in figures:
        plots["risk-paper.png"] = _paper(figures["paper"])
    for name, figure in plots.items():
        for axes in figure.axes:
            axes.spines[["top", "right"]].set_visible(False)
        try:
            figure.savefig(folder / name, dpi=90, metadata={"Software": None})
        except OSError as error:
            raise InputError(f"{folder / name}: {error.strerror}") from None


def _device(table: Table, held_out: HeldOut, figures: Figures) -> Figure:
    figure = Figure((12, 3.9), layout="constrained")
    roc, calibration, course = figure.subplots(1, 3)
    shares = np.linspace(0, 0.999, 200)
    for peaks in held_out.peaks:
        roc.plot(shares, [found_at(peaks, table.adverse, share) for share in shares], color=ADVERSE, alpha=0.6, lw=1)
    alarm = figures["alarm"]
    roc.plot(alarm["false_positives"], alarm["found"], "ko", label="Bedside threshold")
    roc.plot((0, 1), (0, 1), ":", color=GUIDE)
    roc.set(title=f"ROC of each repeat: AUC {figures['auc']:.3f}", xlabel="False positives", ylabel="Found")
    roc.legend(loc="lower right", frameon=False)

    bins = figures["calibration"]["bins"]
    calibration.plot([one["mean_risk"] for one in bins], [one["adverse_share"] for one in bins], "o-", color=ADVERSE)
    for one in bins:
        place = one["mean_risk"], one["adverse_share"]
        calibration.annotate(f"{one['recordings']:.0f}", place, (-14, 6), textcoords="offset points", fontsize=8)
    calibration.axline((0, 0), slope=1, ls=":", color=GUIDE)
    calibration.set(
        title="Calibration, with the count of recordings",
        xlabel="Highest risk",
        ylabel=f"Share with {figures['outcome']}",
    )

    before, adverse = table.before_birth_minutes, table.adverse[table.infant]
    for rows, label, colour in ((~adverse, "Healthy", HEALTHY), (adverse, figures["outcome"], ADVERSE)):
        minutes = np.unique(before[rows])[:SHOWN_MINUTES]
        quartiles = [np.percentile(held_out.risks[:, rows & (before == minute)], (25, 50, 75)) for minute in minutes]
        low, middle, high = np.transpose(quartiles)
        _band(course, minutes.tolist(), {"values": middle, "intervals": np.column_stack([low, high])}, colour, label)
    course.set(title="Median risk, and quartiles", xlabel="Minutes before birth", ylabel="Risk")
    course.legend(loc="upper left", frameon=False)
    return figure


def _comparisons(figures: Figures, parts: Sequence[str]) -> Figure:
    counts = [len(figures[part]) for part in parts]
    figure = Figure((8, 1 + 0.3 * (sum(counts) + len(parts))), layout="constrained")
    panels = figure.subplots(len(parts), 1, sharex=True, squeeze=False, height_ratios=counts)[:, 0]
    for axes, part in zip(panels, parts, strict=True):
        for name, own in figures[part].items():
            axes.plot(own["intervals"]["auc"], (name, name), color=HEALTHY)
            axes.plot(own["auc"], name, "o", color=HEALTHY)
        axes.axvline(0.5, ls=":", color=GUIDE)
        axes.axvline(figures["auc"], ls="--", color=ADVERSE)
        axes.set_title(f"{part.capitalize()}, each alone", loc="left")
        axes.set_ylim(len(figures[part]) - 0.5, -0.5)
    panels[-1].set_xlabel("AUC and its 95% interval; dashed: the headline")
    return figure


def _paper(paper: Figures) -> Figure:
    figure = Figure((12, 6.4), layout="constrained")
    *panels, roc, rates = figure.subplots(2, 3).ravel()
    starts = paper["epoch_starts_minutes_before_birth"]
    for axes, (name, own) in zip(panels, paper["epochs"].items(), strict=True):
        _band(axes, starts, own, ADVERSE, name)
        axes.set_title(f"{name.capitalize()} of an epoch")
    (_, healthy), *others = paper["alert_count_roc"].items()
    for (name, found), colour in zip(others, GROUP_COLOURS[1:], strict=False):
        roc.plot(healthy, found, "o-", color=colour, label=name)
        for count, place in enumerate(zip(healthy, found, strict=True), 1):
            roc.annotate(str(count), place, (-10, 5), textcoords="offset points")
    roc.plot((0, 1), (0, 1), ":", color=GUIDE)
    roc.set(title="ROC over the count of alerts, out of bag", xlabel="False positives", ylabel="Found")
    for (name, own), colour in zip(paper["recommended"].items(), GROUP_COLOURS, strict=False):
        _band(rates, starts, own, colour, name)
    rates.set_title("Review recommended so far")
    for axes in (*panels, rates):
        axes.set(xlabel="Epoch's start, minutes before birth", ylim=(0, 1), xticks=starts[:: 1 + len(starts) // 8])
    for axes in (roc, rates):
        axes.legend(loc="upper left", frameon=False)
    return figure


def _band(axes: Axes, minutes_before: list[int], series: Figures, colour: str, label: str) -> None:
    axes.plot(minutes_before, np.array(series["values"], float), ".-", color=colour, label=label)
    axes.fill_between(minutes_before, *np.array(series["intervals"], float).T, color=colour, alpha=0.15, lw=0)
    axes.xaxis.set_inverted(True)
