"""Vargas-Calixto's forest: every tree sees a class-balanced sample of infants, and is judged on the others."""

from dataclasses import dataclass

import numpy as np
import sklearn
from numpy.typing import NDArray
from sklearn.impute import SimpleImputer
from sklearn.tree import DecisionTreeRegressor

from ctg_training.risk.designs import Design
from ctg_training.risk.table import Indices, Scores, Table

MINUTES_AN_INFANT = 8
"""Drawn for each tree. Neighbouring minutes share most of their epoch, and a long labour must not outvote a short."""
LEAF_INFANTS = 3
MOST_LEAVES = 32
LATE_HALF_LIFE_MINUTES = 10


@dataclass(frozen=True)
class Forest:
    design: Design
    imputer: SimpleImputer
    """An unknown feature takes the training median, so that being unknown is no evidence either way."""
    trees: list[DecisionTreeRegressor]
    bags: list[Indices]
    """The infants that each tree saw."""

    def predict(self, table: Table) -> Scores:
        inputs = self._inputs(table)
        total = sum((tree.tree_.predict(inputs).ravel() for tree in self.trees), np.zeros(len(inputs)))
        return (total / len(self.trees)).astype(np.float32)

    def predict_out_of_bag(self, table: Table) -> Scores:
        """For the training table: each minute's score by the trees that saw no minute of its infant, else NaN."""
        inputs = self._inputs(table)
        total, votes = np.zeros(len(inputs)), np.zeros(len(table.group))
        for tree, bag in zip(self.trees, self.bags, strict=True):
            unseen = np.ones(len(table.group))
            unseen[bag] = 0
            total += tree.tree_.predict(inputs).ravel() * np.repeat(unseen, table.row_counts)
            votes += unseen
        return (total / np.where(votes, votes, np.nan)[table.infant]).astype(np.float32)

    def _inputs(self, table: Table) -> NDArray[np.float32]:
        values = table.columns(self.design.features)
        return np.ascontiguousarray(self.imputer.transform(values) if len(values) else values)


def grow(table: Table, design: Design, trees: int, seed: int) -> Forest:
    """Regression trees: on a class of 0 or 1 they split as Gini's index does, and they also take a graded target."""
    rng = np.random.default_rng(seed)
    imputer = SimpleImputer(strategy="median", keep_empty_features=True)
    inputs = imputer.fit_transform(table.columns(design.features))
    target = (table.severity if design.graded else table.adverse.astype(float))[table.infant]
    classes = [np.flatnonzero((table.adverse == adverse) & (table.row_counts > 0)) for adverse in (False, True)]
    ladder = _ladder(table, design.late)
    forest = Forest(design, imputer, [], [])
    state = np.random.RandomState(seed)
    with sklearn.config_context(skip_parameter_validation=True):
        for _ in range(trees):
            bag = np.concatenate([rng.choice(infants, min(map(len, classes))) for infants in classes])
            draws = np.repeat(bag, MINUTES_AN_INFANT)
            rows = np.searchsorted(ladder, draws + rng.uniform(1e-6, 1 - 1e-6, len(draws)))
            tree = DecisionTreeRegressor(
                splitter="random" if design.random_splits else "best",
                max_features="sqrt",
                # The cap lets a cohort with only a few adverse infants split at all.
                min_samples_leaf=min(LEAF_INFANTS * MINUTES_AN_INFANT, len(rows) // 8),
                max_leaf_nodes=MOST_LEAVES,
                random_state=state,
            )
            forest.trees.append(tree.fit(inputs[rows], target[rows], check_input=False))
            forest.bags.append(bag)
    return forest


def _ladder(table: Table, late: bool) -> NDArray[np.float64]:
    """Rises from i to i + 1 over the rows of infant i, by each row's chance of being drawn."""
    last_row = np.cumsum(table.row_counts)[table.infant] - 1
    age_minutes = table.minute[last_row] - table.minute
    weights = 0.5 ** (age_minutes / LATE_HALF_LIFE_MINUTES) if late else np.ones(len(age_minutes))
    chances = weights / np.bincount(table.infant, weights)[table.infant]
    unscored_before = np.cumsum(table.row_counts == 0)[table.infant]
    return np.asarray(np.cumsum(chances) + unscored_before)
