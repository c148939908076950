"""`ctg-train study`: run the comparisons of Warrick, Marfella and Dong on a cohort."""

import argparse
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ctg_edge.errors import InputError
from ctg_training.cli.cohorts import add_cohort_arguments, positive, read_cohort
from ctg_training.cohort import Cohort
from ctg_training.replay import Replay
from ctg_training.risk.text import Figures
from ctg_training.studies import dong, marfella, text, warrick
from ctg_training.studies.stretches import read_stretches

STUDIES = {
    "quiescent": ("Quiescent variability (Warrick and Hamilton 2014)", text.courses),
    "impulse-response": ("Impulse response (Warrick and Hamilton 2013)", text.courses),
    "reactivity": ("Quiet spectrum and reactivity (Marfella et al.)", text.reactivity),
    "time-frequency": ("Time-frequency detector (Dong et al.)", text.detector),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Before Python 3.12, `choices` refuses an empty list.
    parser.add_argument("studies", nargs="*", type=_study, metavar="STUDY", help=f"{', '.join(STUDIES)}; default: all")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="DIR", help="draw each as study-NAME.png in this folder")
    parser.add_argument(
        "--repeats", type=positive, default=dong.REPEATS, help="of Dong's cross-validation; default: %(default)s"
    )
    add_cohort_arguments(parser)


def main(args: argparse.Namespace) -> int:
    if args.out:
        try:
            args.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{args.out}: cannot make this folder: {error.strerror}") from None
    cohort, replays = read_cohort(args)
    studies = {name: _run(name, cohort, replays, args) for name in dict.fromkeys(args.studies or STUDIES)}
    if args.json:
        about = {"outcome": cohort.rule.text, "recordings": len(replays), "left_out": cohort.left_out}
        print(json.dumps(_for_json(about | studies)))
    else:
        print(f"{len(replays)} recordings; adverse is {cohort.rule.text}")
        for name, figures in studies.items():
            title, describe = STUDIES[name]
            print("", title, *(line.rstrip() for line in describe(figures)), sep="\n")
    if args.out:
        _draw(studies, args.out)
    return 0


def _run(name: str, cohort: Cohort, replays: Sequence[Replay], args: argparse.Namespace) -> Figures:
    match name:
        case "quiescent":
            return warrick.quiescent(cohort, replays)
        case "impulse-response":
            return warrick.impulse_response(cohort, replays)
        case "reactivity":
            return marfella.reactivity(replays)
        case _:
            adverse = np.array([birth.adverse for birth in cohort.births])
            return dong.time_frequency(read_stretches(cohort, replays, args.jobs), adverse, args.repeats)


def _draw(studies: dict[str, Figures], folder: Path) -> None:
    from ctg_training.studies.plots import draw  # Matplotlib takes a second to import.

    for name, figures in studies.items():
        path = folder / f"study-{name}.png"
        try:
            draw(name, figures, path)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None


def _for_json(figures: Any) -> Any:
    """To four significant digits, since a p-value or a gain would vanish in four places. JSON has no NaN."""
    match figures:
        case dict():
            return {key: _for_json(value) for key, value in figures.items()}
        case list():
            return [*map(_for_json, figures)]
        case float():
            return float(f"{figures:.4g}") if math.isfinite(figures) else None
    return figures


def _study(name: str) -> str:
    if name not in STUDIES:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(STUDIES)}")
    return name
