"""An evaluation's figures, for JSON and for a person."""

import math
from typing import Any

from ctg_training.risk.evaluation import EARLY_MINUTES, FALSE_POSITIVES_PERCENT

Figures = dict[str, Any]


def rounded(figures: Any) -> Any:
    """To four places, with NaN as None: JSON has no NaN."""
    if isinstance(figures, dict):
        return {key: rounded(value) for key, value in figures.items()}
    if isinstance(figures, list):
        return [rounded(value) for value in figures]
    if isinstance(figures, float):
        return None if math.isnan(figures) else round(float(figures), 4)
    return figures


def describe(figures: Figures) -> str:
    alarm, calibration = figures["alarm"], figures["calibration"]
    quartiles = alarm["warning_minutes_quartiles"]
    lines = [
        f"{figures['recordings']} recordings, {figures['adverse']} with {figures['outcome']}, "
        f"{figures['never_scored']} never scored; {figures['folds']} folds, {figures['repeats']} times (95% intervals)",
        _row("AUC", _figure(figures, "auc")),
        *(_row(f"Found at {n}% false positives", _figure(figures, f"tpr_at_{n}")) for n in FALSE_POSITIVES_PERCENT),
        _row(f"AUC without the last {EARLY_MINUTES} minutes", _figure(figures["early"], "auc")),
        "At the bedside threshold",
        _row("Found", _figure(alarm, "found")),
        _row("False positives", _figure(alarm, "false_positives")),
        _row("Alarms an hour, adverse", _figure(alarm, "per_hour_adverse")),
        _row("Alarms an hour, healthy", _figure(alarm, "per_hour_healthy")),
        _row(
            "Minutes of warning",
            "median {1:.0f}, quartiles {0:.0f} and {2:.0f}".format(*quartiles) if quartiles else "-",
        ),
        "Count of alerts, at that threshold: found; false positives",
        *(
            _row(f"At least {least}", f"{_figure(own, 'found')}; {_figure(own, 'false_positives')}")
            for least, own in figures["alerts"].items()
        ),
        f"Calibration: Brier score {calibration['brier']:.4f}; {calibration['brier_of_prevalence']:.4f} by prevalence",
        *(
            _row(
                f"Highest risk {one['from']:g} to {one['to']:g}",
                f"mean {one['mean_risk']:.3f}; {one['adverse_share']:.3f} of {one['recordings']:.0f} adverse",
            )
            for one in calibration["bins"]
        ),
        "Chosen inside the training folds",
        *(f"  {count:3} x {choice}" for choice, count in figures["chosen"].items()),
    ]
    for part in ("designs", "families", "controls"):
        if part in figures:
            lines.append(f"{part.capitalize()}: AUC; found at 15%{'; AUC added' if part == 'families' else ''}")
            for name, own in figures[part].items():
                keys = (key for key in ("auc", "tpr_at_15", "auc_added") if key in own)
                lines.append(_row(name, "; ".join(_figure(own, key) for key in keys)))
    if shuffled := figures.get("shuffled"):
        lines.append(f"Outcomes shuffled: AUC {shuffled['auc']:.3f}, the mean of {_series(shuffled['aucs'])}")
    if "paper" in figures:
        lines += _paper(figures["paper"])
    return "\n".join(lines)


def _paper(paper: Figures) -> list[str]:
    chosen = ", ".join(f"{count} in {splits} splits" for count, splits in paper["alert_counts_chosen"].items())
    return [
        f"The paper's evaluation: {paper['without_a_valid_epoch']} have no valid epoch; alerts needed: {chosen}",
        _row("Epoch's start, minutes before birth", _series(paper["epoch_starts_minutes_before_birth"], 0)),
        *(_row(f"Valid epochs, {name}", _series(paper[f"{name}_epochs"], 0)) for name in ("adverse", "healthy")),
        *(_row(name.capitalize(), _series(own["values"])) for name, own in paper["epochs"].items()),
        *(_row(f"Review recommended, {name}", _series(own["values"])) for name, own in paper["recommended"].items()),
        *(_row(f"At least 1, 2... alerts, {name}", _series(own)) for name, own in paper["alert_count_roc"].items()),
    ]


def _row(label: str, text: str) -> str:
    return f"  {label:<44}{text}"


def _figure(figures: Figures, key: str) -> str:
    return "{:.3f} ({:.2f} to {:.2f})".format(figures[key], *figures["intervals"][key])


def _series(values: list[float | None], places: int = 2) -> str:
    return " ".join("    -" if value is None else f"{value:5.{places}f}" for value in values)
