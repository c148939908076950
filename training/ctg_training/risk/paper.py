"""Vargas-Calixto's own evaluation: whole epochs back from birth, random splits, and a count of alerts."""

from typing import Any

import joblib
import numpy as np
from numpy.typing import NDArray
from sklearn.model_selection import StratifiedShuffleSplit

from ctg_edge.analysis.methods.alerts import EPOCH_MINUTES
from ctg_edge.errors import InputError
from ctg_training.progress import progress
from ctg_training.risk.designs import PAPERS_DESIGN
from ctg_training.risk.evaluation import Plan
from ctg_training.risk.forest import grow
from ctg_training.risk.roc import interval, threshold_at
from ctg_training.risk.table import LEAST_OF_EACH, Flags, Indices, Table

SPLITS = 100
TEST_SHARE = 0.1
MOST_MISSING = 0.2
LONGEST_MINUTES = 9 * 60
FALSE_POSITIVES = 0.388
"""The Caesarean rate of the paper's healthy group."""
METRICS = ("sensitivity", "specificity", "precision", "f2")


def valid_epochs(table: Table) -> Table:
    """Epochs that do not overlap, are 80% valid and begin at most nine hours before birth."""
    before = table.before_birth_minutes
    valid = table.columns(["epoch.missing"])[:, 0] <= MOST_MISSING
    return table.of_rows(valid & (before % EPOCH_MINUTES == 0) & (before < LONGEST_MINUTES))


def evaluate(table: Table, groups: tuple[str, ...], trees: int, plan: Plan, splits: int = SPLITS) -> dict[str, Any]:
    """Test predictions are pooled over the splits, each infant counting once, and intervals resample infants.

    The paper's interval, of the median over splits, would shrink with their number however few the cases.
    """
    epochs = valid_epochs(table)
    adverse, infants = epochs.adverse, len(epochs.group)
    if np.bincount(adverse[epochs.row_counts > 0], minlength=2).min() < LEAST_OF_EACH:
        raise InputError(f"the paper's evaluation needs {LEAST_OF_EACH} infants of each class with an epoch 80% valid")
    splitter = StratifiedShuffleSplit(splits, test_size=max(2, round(TEST_SHARE * infants)), random_state=plan.seed)
    pairs = [(np.sort(train), np.sort(test)) for train, test in splitter.split(adverse, adverse)]
    pairs = [pair for pair in pairs if len(np.unique(adverse[pair[0]][epochs.row_counts[pair[0]] > 0])) == 2]
    results = joblib.Parallel(plan.jobs, return_as="generator")(
        joblib.delayed(_split)(epochs, *pair, trees, plan.seed + index) for index, pair in enumerate(pairs)
    )
    valid = _by_epoch(epochs, np.ones(len(epochs.infant), bool), width := _width(epochs))
    tested, alerted, recommended = np.zeros(infants), np.zeros(valid.shape), np.zeros(valid.shape)
    counts, curves = [], []
    for (_, test), (alerts, count, curve) in zip(
        pairs, progress(results, "Splitting", len(pairs), "split"), strict=True
    ):
        tested[test] += 1
        alerted[test] += alerts
        recommended[test] += np.cumsum(alerts, axis=1) >= count
        counts.append(count)
        curves.append(curve)
    seen = tested > 0
    alerted, recommended = (share[seen] / tested[seen, None] for share in (alerted, recommended))
    valid, group = valid[seen], epochs.group[seen]
    present = np.unique(group)

    def by_epoch(own: Indices) -> NDArray[np.float64]:
        return _metrics(alerted[own], valid[own], group[own] > 0)

    def by_group(own: Indices) -> NDArray[np.float64]:
        return np.array([recommended[own][group[own] == index].mean(axis=0) for index in present])

    everyone = np.arange(len(group))
    metrics = zip(METRICS, by_epoch(everyone).tolist(), interval(by_epoch, group), strict=True)
    rates = zip(present, by_group(everyone).tolist(), interval(by_group, group), strict=True)
    return {
        "splits": len(pairs),
        "false_positives": FALSE_POSITIVES,
        "without_a_valid_epoch": int(np.count_nonzero(epochs.row_counts == 0)),
        "epoch_starts_minutes_before_birth": list(range(width * EPOCH_MINUTES, 0, -EPOCH_MINUTES)),
        "adverse_epochs": valid[group > 0].sum(axis=0).tolist(),
        "healthy_epochs": valid[group == 0].sum(axis=0).tolist(),
        "epochs": {name: {"values": values, "intervals": bounds} for name, values, bounds in metrics},
        "alert_count_roc": {groups[index]: np.nanmean(curves, axis=0)[index].tolist() for index in present},
        "alert_counts_chosen": {str(count): counts.count(count) for count in sorted(set(counts))},
        "recommended": {groups[index]: {"values": values, "intervals": bounds} for index, values, bounds in rates},
    }


def _split(epochs: Table, train: Indices, test: Indices, trees: int, seed: int) -> tuple[Flags, int, NDArray[Any]]:
    """The test infants' alerts, the count chosen, and each group's out-of-bag share with at least 1, 2... alerts."""
    training, testing, width = epochs.of_infants(train), epochs.of_infants(test), _width(epochs)
    forest = grow(training, PAPERS_DESIGN, trees, seed)
    scores = np.nan_to_num(forest.predict_out_of_bag(training))
    threshold = threshold_at(scores[~training.adverse[training.infant]], FALSE_POSITIVES)
    reached = _by_epoch(training, scores >= threshold, width).sum(axis=1)[:, None] > np.arange(width)
    members = training.group == np.arange(epochs.group.max() + 1)[:, None]
    curve = _ratio(members.astype(float) @ reached, members.sum(axis=1)[:, None])
    count = 1 + int(np.argmin(np.abs(curve[0] - FALSE_POSITIVES)))
    return _by_epoch(testing, forest.predict(testing) >= threshold, width), count, curve


def _width(epochs: Table) -> int:
    return int(epochs.before_birth_minutes.max()) // EPOCH_MINUTES + 1


def _by_epoch(epochs: Table, flags: Flags, width: int) -> Flags:
    """A row for each infant, and a column for each epoch, the last before birth last."""
    grid = np.zeros((len(epochs.group), width), bool)
    grid[epochs.infant, width - 1 - epochs.before_birth_minutes // EPOCH_MINUTES] = flags
    return grid


def _metrics(alerted: NDArray[np.float64], valid: Flags, adverse: Flags) -> NDArray[np.float64]:
    """The paper's equations 1 to 4, for each epoch."""
    tp, fp = alerted[adverse].sum(axis=0), alerted[~adverse].sum(axis=0)
    fn, tn = valid[adverse].sum(axis=0) - tp, valid[~adverse].sum(axis=0) - fp
    return _ratio(np.array([tp, tn, tp, 5 * tp]), np.array([tp + fn, tn + fp, tp + fp, 5 * tp + 4 * fn + fp]))


def _ratio(above: NDArray[Any], below: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(above / np.where(below > 0, below, np.nan))
