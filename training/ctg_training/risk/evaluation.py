"""The device's evaluation: each recording scores the highest risk that a model which never saw it would have shown."""

from collections import Counter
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
    alerts: Flags
    """Each minute against the threshold of its own training folds."""
    peaks: Scores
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
    alerts, chosen = np.zeros(risks.shape, bool), Counter[str]()
    for index, (own, threshold, choice) in enumerate(progress(results, label, len(tests), "fold")):
        place = index // folds, np.isin(table.infant, tests[index])
        risks[place], alerts[place] = own, own >= threshold
        chosen[choice] += 1
    return HeldOut(risks, alerts, np.array([table.peaks(own) for own in risks]), folds, chosen)


def _hold_out(table: Table, test: Indices, recipe: Recipe, seed: int) -> tuple[Scores, float, str]:
    model = learn(table.of_infants(np.setdiff1d(np.arange(len(table.group)), test)), recipe, seed)
    return model.risks(table.of_infants(test)), model.threshold, model.choice


def discrimination(peaks: Scores, adverse: Flags) -> dict[str, Any]:
    """Each figure is the mean over the repeats: averaging their scores first would judge a larger model than ours."""
    names = ["auc", *(f"tpr_at_{percent}" for percent in FALSE_POSITIVES_PERCENT)]

    def measure(infants: Indices) -> list[float]:
        own = peaks[:, infants], adverse[infants]
        return [auc(*own), *(found_at(*own, percent / 100) for percent in FALSE_POSITIVES_PERCENT)]

    return {
        **dict(zip(names, measure(np.arange(len(adverse))), strict=True)),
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
        "alarm": _alarms(table, held_out.alerts),
        "calibration": _calibration(peaks, adverse),
        "chosen": dict(held_out.chosen.most_common()),
    }


def _alarms(table: Table, alerts: Flags) -> dict[str, Any]:
    """At the bedside threshold. Alerts closer together than the alarm's hysteresis are one alarm."""
    adverse, quiet_minutes = table.adverse, RULES["sustained_risk"].hysteresis_s / 60
    counts, warnings = np.zeros((len(alerts), len(adverse))), []
    for own_counts, own in zip(counts, alerts, strict=True):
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
        **dict(zip(names, map(float, measure(np.arange(len(adverse)))), strict=True)),
        "intervals": dict(zip(names, interval(measure, adverse), strict=True)),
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
