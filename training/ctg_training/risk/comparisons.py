"""What the headline is read against: each family of features, each design, and scores that should know nothing."""

from dataclasses import replace
from typing import Any

import numpy as np

from ctg_training.risk.designs import FAMILIES, PAPER, SIGNAL_LOSS, Design
from ctg_training.risk.evaluation import Plan, cross_validate, discrimination
from ctg_training.risk.learning import Recipe
from ctg_training.risk.roc import auc, interval
from ctg_training.risk.table import Indices, Scores, Table

SHUFFLES = 5


def families(table: Table, recipe: Recipe, plan: Plan) -> dict[str, Any]:
    """Each family alone, and what it adds to the paper's own features, on the same folds."""
    paper = _peaks(table, Design("Vargas-Calixto", PAPER), recipe, plan)
    figures = {}
    for name, features in FAMILIES.items():
        if features == PAPER:
            figures[name] = discrimination(paper, table.adverse)
            continue
        figures[name] = discrimination(_peaks(table, Design(name, features), recipe, plan), table.adverse)
        both = _peaks(table, Design(f"{name}, added", PAPER + features), recipe, plan)

        def gain(infants: Indices, both: Scores = both) -> float:
            return auc(both[:, infants], table.adverse[infants]) - auc(paper[:, infants], table.adverse[infants])

        figures[name]["auc_added"] = gain(np.arange(len(table.group)))
        figures[name]["intervals"]["auc_added"] = interval(gain, table.adverse)
    return figures


def designs(table: Table, recipe: Recipe, plan: Plan) -> dict[str, Any]:
    """Each candidate by itself. The best of these is flattered by being the best; the headline is not."""
    return {one.name: discrimination(_peaks(table, one, recipe, plan), table.adverse) for one in recipe.designs}


def controls(table: Table, recipe: Recipe, plan: Plan) -> dict[str, Any]:
    """Signal loss alone, and two things that a model must not be living on."""
    scores = {
        "A forest on signal loss": _peaks(table, Design("Signal loss", SIGNAL_LOSS), recipe, plan),
        "Highest loss in a scored epoch": table.peaks(table.columns(["epoch.missing"])[:, 0])[None],
        "Length of the recording": table.recorded_minutes[None].astype(np.float32),
        "Number of scored minutes": table.row_counts[None].astype(np.float32),
    }
    return {name: discrimination(peaks, table.adverse) for name, peaks in scores.items()}


def shuffles(table: Table, recipe: Recipe, plan: Plan) -> dict[str, Any]:
    """The whole procedure, choices included, on outcomes dealt out at random."""
    aucs = []
    for index in range(SHUFFLES):
        dealt = table.shuffled(plan.seed + index)
        aucs.append(auc(cross_validate(dealt, recipe, replace(plan, repeats=1), "Shuffled").peaks, dealt.adverse))
    return {"auc": float(np.mean(aucs)), "aucs": aucs}


def _peaks(table: Table, design: Design, recipe: Recipe, plan: Plan) -> Scores:
    return cross_validate(table, replace(recipe, designs=(design,), trees=recipe.trial_trees), plan, design.name).peaks
