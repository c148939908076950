"""Made-up births and replays, with no recording behind them."""

from pathlib import Path

import numpy as np

from ctg_edge.recordings import ReadOptions
from ctg_training.cohort import Birth, Cohort
from ctg_training.outcomes import RULES, Outcome
from ctg_training.replay import Replay


def replay_of(columns):
    """From a value a minute, by name."""
    table = np.column_stack(list(columns.values())).astype("<f4")
    return Replay("", 60 * len(table), False, tuple(columns), table.tobytes(), [None] * len(table), [], [])


def birth_of(rule="ph7.05", **outcome):
    outcome = Outcome(**{"ph": 7.3, **outcome})
    return Birth("", Path(), outcome, RULES[rule].group_of(outcome))


def cohort_of(births, rule="ph7.05"):
    return Cohort(Path(), RULES[rule], births, {}, ReadOptions())
