"""Dong's detector: the six features of highest AUC, a least-squares SVM, and seven folds fifty times."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import rankdata
from sklearn.model_selection import RepeatedStratifiedKFold

from ctg_training.progress import progress
from ctg_training.risk.roc import auc, interval
from ctg_training.risk.table import Flags, Indices
from ctg_training.risk.text import Figures
from ctg_training.studies.lssvm import KERNELS, decide
from ctg_training.studies.samples import Values
from ctg_training.studies.stretches import Stretch

FOLDS, REPEATS, CHOSEN = 7, 50, 6
MOST_OF_A_CLASS = 300
"""A fold trains on a random sample of a larger class, since the SVM's cost grows with the cube of its rows."""
SEED = 0

RIDGE_KEYS = (
    *(f"{band}_power_{statistic}" for band in ("vlf", "lf", "hf") for statistic in ("mean", "sd")),
    *(f"{band}_if_{statistic}_hz" for band in ("vlf", "lf") for statistic in ("mean", "sd")),
)
PLAIN_KEYS = ("psd_vlf_share", "psd_lf_share", "psd_hf_share", "psd_lf_hf")
PLAIN = "plain"
FEATURE_SETS = {
    PLAIN: ("modified_b", PLAIN_KEYS),
    # The paper gives absolute power to the distributions alone, which by itself could explain their lead.
    "plain_with_power": ("modified_b", (*PLAIN_KEYS, "psd_vlf_ms2", "psd_lf_ms2", "psd_hf_ms2")),
    **{name: (name, RIDGE_KEYS) for name in ("spectrogram", "modified_b", "cssgd")},
}
"""The distribution under which each is read, and its keys. The plain spectrum is the same under all."""
_LEAST_POWER = 1e-6


def time_frequency(stretches: Sequence[Stretch | None], adverse: Flags, repeats: int = REPEATS) -> Figures:
    tables = {name: _table(stretches, *source) for name, source in FEATURE_SETS.items()}
    usable = np.isfinite(np.hstack(list(tables.values()))).all(axis=1)
    figures: Figures = {"folds": FOLDS, "repeats": repeats, "features": {}}
    for side, members in (("adverse", adverse), ("healthy", ~adverse)):
        figures[side] = {"n": int((members & usable).sum()), "without_a_stretch": int((members & ~usable).sum())}
    if min(figures["adverse"]["n"], figures["healthy"]["n"]) < FOLDS:
        return figures

    adverse = adverse[usable]
    scores = {name: cross_validate(table[usable], adverse, repeats, name) for name, table in tables.items()}
    for name, (held_out, leaky) in scores.items():
        aucs = feature_aucs(tables[name][usable], adverse).tolist()
        figures["features"][name] = {
            "aucs": dict(zip(FEATURE_SETS[name][1], aucs, strict=True)),
            "kernels": {
                kernel: _results(held_out[place], leaky[place], scores[PLAIN][0, place], adverse)
                for place, kernel in enumerate(KERNELS)
            },
        }
    return figures


def feature_aucs(table: Values, adverse: Flags) -> Values:
    """Of each column by itself, whichever way it points."""
    rising = (rankdata(table, axis=0)[adverse].mean(axis=0) - (adverse.sum() + 1) / 2) / (~adverse).sum()
    return np.asarray(np.maximum(rising, 1 - rising))


def cross_validate(table: Values, adverse: Flags, repeats: int, label: str = "") -> Values:
    """Held-out scores by selection, kernel, repeat and infant. Every table meets the same folds.

    The first selection chooses features inside each training fold. The second chooses them once from every infant, as
    the paper does, which leaks.
    """
    scores = np.zeros((2, len(KERNELS), repeats, len(table)))
    from_all, rng = _choose(table, adverse), np.random.default_rng(SEED)
    folds = RepeatedStratifiedKFold(n_splits=FOLDS, n_repeats=repeats, random_state=SEED).split(table, adverse)
    for count, (train, test) in enumerate(progress(folds, label, FOLDS * repeats, "fold")):
        chosen = _choose(table[train], adverse[train])
        train = np.concatenate([rng.permutation(train[adverse[train] == side])[:MOST_OF_A_CLASS] for side in (0, 1)])
        spread = table[train].std(axis=0)
        scaled = (table - table[train].mean(axis=0)) / np.where(np.ptp(table[train], axis=0) > 0, spread, 1)
        by_choice = {columns: _score(scaled[:, columns], adverse, train, test) for columns in {chosen, from_all}}
        scores[:, :, count // FOLDS, test] = by_choice[chosen], by_choice[from_all]
    return scores


def _table(stretches: Sequence[Stretch | None], distribution: str, keys: Sequence[str]) -> Values:
    """Powers and their ratios span orders of magnitude, so all but the frequencies become logarithms."""
    rows = [[stretch[distribution][key] if stretch else None for key in keys] for stretch in stretches]
    table = np.array(rows, float)
    return np.where([key.endswith("_hz") for key in keys], table, np.log(np.maximum(table, _LEAST_POWER)))


def _choose(table: Values, adverse: Flags) -> tuple[int, ...]:
    return tuple(sorted(np.argsort(-feature_aucs(table, adverse), kind="stable")[:CHOSEN].tolist()))


def _score(table: Values, adverse: Flags, train: Indices, test: Indices) -> list[Values]:
    return [decide(kernel, table[train], adverse[train], table[test]) for kernel in KERNELS.values()]


def _results(held_out: Values, leaky: Values, plain: Values, adverse: Flags) -> Figures:
    """Accuracy is the mean of sensitivity and specificity, as it is in the paper, whose classes are equal."""
    right, right_leaky, right_plain = (((scores > 0) == adverse).mean(axis=0) for scores in (held_out, leaky, plain))
    weights = 0.5 / np.where(adverse, adverse.sum(), (~adverse).sum())
    shares = np.array([right, right - right_plain]) * weights
    accuracy, over_plain = shares.sum(axis=1).tolist()
    intervals = interval(lambda infants: shares[:, infants].sum(axis=1), adverse, SEED)
    return {
        "sensitivity": float(right[adverse].mean()),
        "specificity": float(right[~adverse].mean()),
        "balanced_accuracy": accuracy,
        "over_plain": over_plain,
        "intervals": dict(zip(("balanced_accuracy", "over_plain"), intervals, strict=True)),
        "auc": auc(held_out, adverse),
        "leaky_balanced_accuracy": float(right_leaky @ weights),
    }
