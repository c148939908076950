"""The device's evaluation: each recording scores the highest risk that a model which never saw it would have shown."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
from sklearn.model_selection import RepeatedStratifiedKFold

from ctg_edge.alarms.table import RULES
from ctg_training.progress import progress
from ctg_training.risk.learning import Recipe, learn
from ctg_training.risk.roc import auc, found_at, interval
from ctg_training.risk.table import Flags, Indices, Scores, Table

FOLDS = 5
FALSE_POSITIVES_PERCENT = (5, 10, 15, 20)
EARLY_MINUTES = 30
"""From a decision to the end of a Caesarean, by Vargas-Calixto. A later alarm is too late for one."""
LEAST_ALERTS = (1, 2, 3)
"""The counts of alerts that are evaluated. Vargas-Calixto recommends intervention from the second."""
CALIBRATION_EDGES = (0, 0.025, 0.05, 0.1, 0.2, 1)


@dataclass(frozen=True)
class Plan:
    repeats: int = 3
    seed: int = 0
    jobs: int = -1


@dataclass(frozen=True)
class HeldOut:
    """The arrays have a row for each repeat."""

    risks: Scores
    alarming: Flags
    """Whether the alarm holds in each minute, at the threshold of its own training folds."""
    peaks: Scores
    alert_counts: Indices
    """For each recording, the epochs that were flagged at that threshold."""
    folds: int
    chosen: Counter[str]


def cross_validate(table: Table, recipe: Recipe, plan: Plan, label: str = "Cross-validating") -> HeldOut:
    scored = np.flatnonzero(table.row_counts)
    folds = min(FOLDS, int(np.bincount(table.adverse[scored]).min()))
    splitter = RepeatedStratifiedKFold(n_splits=folds, n_repeats=plan.repeats, random_state=plan.seed)
    tests = [scored[test] for _, test in splitter.split(scored, table.adverse[scored])]
    results = joblib.Parallel(plan.jobs, return_as="generator")(
        joblib.delayed(_hold_out)(table, test, recipe, plan.seed + 2 * index) for index, test in enumerate(tests)
    )
    risks = np.zeros((plan.repeats, len(table.infant)), np.float32)
    alarming, alert_counts = np.zeros(risks.shape, bool), np.zeros((plan.repeats, len(table.group)), np.int64)
    chosen = Counter[str]()
    for index, result in enumerate(progress(results, label, len(tests), "fold")):
        repeat, infants = index // folds, tests[index]
        rows = np.isin(table.infant, infants)
        risks[repeat, rows], alarming[repeat, rows], alert_counts[repeat, infants], choice = result
        chosen[choice] += 1
    return HeldOut(risks, alarming, np.array([table.peaks(own) for own in risks]), alert_counts, folds, chosen)


def _hold_out(table: Table, test: Indices, recipe: Recipe, seed: int) -> tuple[Scores, Flags, Indices, str]:
    model = learn(table.of_infants(np.setdiff1d(np.arange(len(table.group)), test)), recipe, seed)
    tested = table.of_infants(test)
    return model.risks(tested), model.alarming(tested), model.alert_counts(tested), model.choice


def discrimination(peaks: Scores, adverse: Flags) -> dict[str, Any]:
    """Each figure is the mean over the repeats: averaging their scores first would judge a larger model than ours."""
    names = ["auc", *(f"tpr_at_{percent}" for percent in FALSE_POSITIVES_PERCENT)]

    def measure(infants: Indices) -> list[float]:
        own = peaks[:, infants], adverse[infants]
        return [auc(*own), *(found_at(*own, percent / 100) for percent in FALSE_POSITIVES_PERCENT)]

    return _with_intervals(names, measure, adverse)


def _with_intervals(names: Sequence[str], measure: Callable[[Indices], list[float]], adverse: Flags) -> dict[str, Any]:
    return {
        **dict(zip(names, map(float, measure(np.arange(len(adverse)))), strict=True)),
        "intervals": dict(zip(names, interval(measure, adverse), strict=True)),
    }


def summarise(table: Table, held_out: HeldOut) -> dict[str, Any]:
    peaks, adverse = held_out.peaks, table.adverse
    early_peaks = np.array([table.peaks(own * (table.before_birth_minutes >= EARLY_MINUTES)) for own in held_out.risks])
    return {
        "recordings": len(adverse),
        "adverse": int(adverse.sum()),
        "never_scored": int(np.count_nonzero(table.row_counts == 0)),
        "folds": held_out.folds,
        "repeats": len(peaks),
        **discrimination(peaks, adverse),
        "auc_by_repeat": [auc(own, adverse) for own in peaks],
        "early": discrimination(early_peaks, adverse),
        "alarm": _alarms(table, held_out.alarming),
        "alerts": {str(least): _reaching(held_out.alert_counts >= least, adverse) for least in LEAST_ALERTS},
        "calibration": _calibration(peaks, adverse),
        "chosen": dict(held_out.chosen.most_common()),
    }


def _reaching(reached: Flags, adverse: Flags) -> dict[str, Any]:
    """The shares of the adverse and of the healthy recordings that are marked in `reached`."""

    def measure(infants: Indices) -> list[float]:
        return [float(reached[:, infants[own]].mean()) for own in (adverse[infants], ~adverse[infants])]

    names = ("found", "false_positives")
    return _with_intervals(names, measure, adverse)


def _alarms(table: Table, alarming: Flags) -> dict[str, Any]:
    """At the bedside threshold. Minutes closer together than the alarm's hysteresis are one alarm."""
    adverse, quiet_minutes = table.adverse, RULES["sustained_risk"].hysteresis_s / 60
    counts, warnings = np.zeros((len(alarming), len(adverse))), []
    for own_counts, own in zip(counts, alarming, strict=True):
        infant, minute = table.infant[own], table.minute[own]
        first = np.diff(infant, prepend=-1) > 0
        np.add.at(own_counts, infant[first | (np.diff(minute, prepend=0) - 1 > quiet_minutes)], 1)
        warnings += table.before_birth_minutes[own][first & adverse[infant]].tolist()

    def measure(infants: Indices) -> list[float]:
        cases, controls = infants[adverse[infants]], infants[~adverse[infants]]
        per_hour = (60 * counts[:, own].mean() / table.recorded_minutes[own].mean() for own in (cases, controls))
        return [*(float(np.mean(counts[:, own] > 0)) for own in (cases, controls)), *per_hour]

    names = ("found", "false_positives", "per_hour_adverse", "per_hour_healthy")
    return {
        **_with_intervals(names, measure, adverse),
        "warning_minutes_quartiles": np.percentile(warnings, (25, 50, 75)).tolist() if warnings else None,
    }


def _calibration(peaks: Scores, adverse: Flags) -> dict[str, Any]:
    outcomes = np.broadcast_to(adverse, peaks.shape)
    places = np.digitize(peaks, CALIBRATION_EDGES[1:-1])
    return {
        "brier": float(np.mean((peaks - outcomes) ** 2)),
        "brier_of_prevalence": float(adverse.var()),
        "bins": [
            {
                "from": CALIBRATION_EDGES[place],
                "to": CALIBRATION_EDGES[place + 1],
                "recordings": np.count_nonzero(places == place) / len(peaks),
                "mean_risk": float(peaks[places == place].mean()),
                "adverse_share": float(outcomes[places == place].mean()),
            }
            for place in np.unique(places)
        ],
    }
