"""Made-up feature tables, in which it is known what can be learnt."""

import numpy as np

from ctg_training.risk.designs import COMPACT, Design
from ctg_training.risk.evaluation import Plan
from ctg_training.risk.learning import Recipe
from ctg_training.risk.table import COLUMNS, Table

TELLING = "epoch.mean_bpm"
QUICK = Recipe((Design("best", COMPACT), Design("random", COMPACT, random_splits=True)), trial_trees=20, trees=40)
ONCE = Plan(repeats=1, jobs=1)


def made_up(healthy=160, adverse=40, separation=0.0, seed=0):
    """Minutes 20 to 60 of each infant, a tenth of them lost, and none for the first infant.

    Every feature is all but constant within an infant, so a model that has seen one minute of an infant knows the
    rest. Only `TELLING` goes with the outcome, by `separation` standard deviations.
    """
    rng = np.random.default_rng(seed)
    group = np.repeat([0, 1], [healthy, adverse])
    own = rng.normal(size=(len(group), len(COLUMNS)))
    own[:, COLUMNS.index(TELLING)] += separation * group
    infant, minute = np.nonzero(rng.random((len(group), 41)) < 0.9 * (np.arange(len(group)) > 0)[:, None])
    values = own[infant] + rng.normal(0, 0.05, (len(infant), len(COLUMNS)))
    values[rng.random(values.shape) < 0.02] = np.nan
    values[:, COLUMNS.index("epoch.missing")] = rng.uniform(0, 0.22, len(infant))
    hour = np.full(len(group), 60)
    return Table(values.astype(np.float32), infant, minute + 20, group, group.astype(float), hour, hour)
