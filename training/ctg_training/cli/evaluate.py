"""`ctg-train evaluate`: cross-validate the whole training procedure on a cohort."""

import argparse
import json
import math
import re
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_training.cli.cohorts import add_cohort_arguments, positive, read_cohort
from ctg_training.risk import comparisons, paper
from ctg_training.risk.evaluation import Plan, cross_validate, summarise
from ctg_training.risk.learning import Recipe
from ctg_training.risk.table import tabulate
from ctg_training.risk.text import describe, rounded

COMPARISONS = {
    "designs": (comparisons.designs, "each candidate design by itself"),
    "families": (comparisons.families, "each paper's features, alone and added to Vargas-Calixto's"),
    "controls": (comparisons.controls, "signal loss alone, and the length of the recording"),
    "shuffled": (comparisons.shuffles, "the same with outcomes shuffled, which must give chance"),
}
_MOST_SEED = 2**31


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--plots", type=Path, metavar="DIR", help="draw the figures into this folder")
    parser.add_argument("--card", type=Path, metavar="FILE.md", help="put the figures in this file's `text` block")
    group = parser.add_argument_group("further figures, each of which takes minutes")
    for name, (_, summary) in COMPARISONS.items():
        group.add_argument(f"--{name}", action="store_true", help=summary)
    group.add_argument("--paper", action="store_true", help="Vargas-Calixto's own evaluation")
    group.add_argument("--all", action="store_true", help="all of these")
    add_method_arguments(parser)
    add_cohort_arguments(parser)


def add_method_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the method")
    group.add_argument("--seed", type=_seed, default=Plan.seed)
    group.add_argument(
        "--repeats", type=positive, default=Plan.repeats, help="of cross-validation; default: %(default)s"
    )
    group.add_argument("--trees", type=positive, default=Recipe.trees, help="default: %(default)s")
    group.add_argument(
        "--false-positives",
        type=_share,
        default=Recipe.false_positives,
        metavar="SHARE",
        help="of healthy recordings, at the bedside threshold; default: %(default)s",
    )


def read_method(args: argparse.Namespace) -> tuple[Recipe, Plan]:
    trial_trees = min(Recipe.trial_trees, args.trees)
    recipe = Recipe(false_positives=args.false_positives, trial_trees=trial_trees, trees=args.trees)
    return recipe, Plan(args.repeats, args.seed, args.jobs)


def main(args: argparse.Namespace) -> int:
    if args.plots and not args.plots.is_dir():
        raise InputError(f"{args.plots}: no such folder")
    if args.card:
        _around_figures(args.card)  # A wrong file is better found before the work than after.
    recipe, plan = read_method(args)
    cohort, replays = read_cohort(args)
    table = tabulate(cohort, replays)
    held_out = cross_validate(table, recipe, plan)
    figures = {"outcome": cohort.rule.text, **summarise(table, held_out), "left_out": cohort.left_out}
    if args.all or args.paper:
        figures["paper"] = paper.evaluate(table, cohort.rule.groups, recipe.trial_trees, plan)
    for name, (compare, _) in COMPARISONS.items():
        if args.all or getattr(args, name):
            figures[name] = compare(table, recipe, plan)
    figures = rounded(figures)
    print(json.dumps(figures) if args.json else describe(figures))
    if args.card:
        _write_card(args.card, describe(figures))
    if args.plots:
        from ctg_training.risk.plots import draw  # Matplotlib takes a second to import.

        draw(table, held_out, figures, args.plots)
    return 0


def _around_figures(card: Path) -> tuple[str, str]:
    try:
        parts = re.fullmatch(r"(.*?^```text\n).*?(^```$.*)", card.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    except (OSError, UnicodeError) as error:
        raise InputError(f"{card}: cannot read it: {error}") from None
    if not parts:
        raise InputError(f"{card}: it has no ```text block for the figures")
    return parts[1], parts[2]


def _write_card(card: Path, text: str) -> None:
    before, after = _around_figures(card)
    try:
        card.write_text(f"{before}{text}\n{after}", "utf-8")
    except OSError as error:
        raise InputError(f"{card}: {error.strerror}") from None


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) > _MOST_SEED:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to {_MOST_SEED}")
    return int(text)


def _share(text: str) -> float:
    try:
        share = float(text)
    except ValueError:
        share = math.nan
    if not 0 < share < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share between 0 and 1, such as 0.1")
    return share
