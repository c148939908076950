"""Each study's figures, for a person."""

import math

from ctg_training.risk.text import Figures
from ctg_training.studies.dong import PLAIN
from ctg_training.studies.samples import LEAST_TO_TEST, SIGNIFICANCE


def mark(comparison: Figures) -> str:
    return "**" if comparison["p_holm"] < SIGNIFICANCE else "*" if comparison["p"] < SIGNIFICANCE else ""


def courses(figures: Figures) -> list[str]:
    lines = [
        _tests(figures, "Kolmogorov-Smirnov"),
        f"The chance that a case is above a control; in brackets, untested, with under {LEAST_TO_TEST} on a side",
        _row("Epoch's end, minutes before birth", *(f"{n}  " for n in figures["epoch_ends_minutes_before_birth"])),
    ]
    for name, group in figures["groups"].items():
        lines.append(f"{name}: {group['cases']} cases, {group['controls']} controls")
        if group["cases"] and group["controls"]:
            for side in ("cases", "controls"):
                fewest = (min(one[side]["n"] for one in at) for at in zip(*group["measures"].values(), strict=True))
                lines.append(_row(f"{side.capitalize()} with a value, at least", *(f"{n}  " for n in fewest)))
            lines += (_row(key, *map(_chance, series)) for key, series in group["measures"].items())
    return lines


def reactivity(figures: Figures) -> list[str]:
    lines = [
        f"{figures['reactive']} reactive, {figures['non_reactive']} non-reactive, "
        f"{figures['without_an_epoch']} without a usable epoch",
        _tests(figures, "Welch t"),
    ]
    if figures["tests"]["made"]:
        lines.append(_row("Means, and the chance of non > reactive", "reactive", "non", "p", "chance"))
        for key, own in figures["measures"].items():
            means = (f"{own[side]['mean']:.3g}" for side in ("controls", "cases"))
            lines.append(_row(key, *means, f"{own['p']:.2g}", _chance(own)))
    return lines


def detector(figures: Figures) -> list[str]:
    lines = [
        "; ".join(
            f"{figures[side]['n']} {side}, and {figures[side]['without_a_stretch']} without a usable stretch"
            for side in ("adverse", "healthy")
        )
    ]
    if not figures["features"]:
        return [*lines, f"Too few to tell: {figures['folds']} of each are needed"]
    lines += [
        f"{figures['folds']} folds, {figures['repeats']} times. Accuracy is balanced (95% intervals); "
        "leaky is that with features chosen on every infant",
        f"{_row('', 'sens.', 'spec.', 'AUC', 'leaky')}  {'accuracy':<22}less plain's",
    ]
    for name, features in figures["features"].items():
        best = max(features["aucs"], key=features["aucs"].get)
        lines.append(f"{name}: the best single feature is {best}, AUC {features['aucs'][best]:.2f}")
        for kernel, own in features["kernels"].items():
            cells = (f"{own[key]:.2f}" for key in ("sensitivity", "specificity", "auc", "leaky_balanced_accuracy"))
            lead = "" if name == PLAIN else _with_interval(own, "over_plain", "+.2f")
            lines.append(f"{_row(kernel, *cells)}  {_with_interval(own, 'balanced_accuracy', '.2f'):<22}{lead}")
    return lines


def _tests(figures: Figures, name: str) -> str:
    tests = figures["tests"]
    if not tests["made"]:
        return f"Too few to tell: a test needs {LEAST_TO_TEST} on each side"
    return (
        f"{tests['made']} {name} tests: {tests['significant']} with p < {SIGNIFICANCE} (*), "
        f"{tests['significant_after_holm']} after Holm's correction (**)"
    )


def _chance(comparison: Figures) -> str:
    if math.isnan(comparison["auc"]):
        return "-  "
    if math.isnan(comparison["p"]):
        return f"({comparison['auc']:.2f}) "
    return f"{comparison['auc']:.2f}{mark(comparison):<2}"


def _with_interval(figures: Figures, key: str, form: str) -> str:
    low, high = figures["intervals"][key]
    return f"{figures[key]:{form}} ({low:{form}} to {high:{form}})"


def _row(label: str, *cells: str) -> str:
    return f"  {label:<40}" + "".join(f"{cell:>8}" for cell in cells)
