"""From a training table to a finished model. Every choice is made here, so that cross-validation repeats them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit
from sklearn.linear_model import LogisticRegression

from ctg_training.risk.designs import DESIGNS, WINDOWS_MINUTES, Design
from ctg_training.risk.forest import Forest, grow
from ctg_training.risk.roc import auc, threshold_at
from ctg_training.risk.table import Flags, Indices, Scores, Table

LEAST_SLOPE_PER_SD = 0.1


@dataclass(frozen=True)
class Recipe:
    designs: Sequence[Design] = DESIGNS
    false_positives: float = 0.1
    """The share of healthy recordings that may alarm."""
    trial_trees: int = 150
    trees: int = 500


@dataclass(frozen=True)
class RiskModel:
    forest: Forest
    slope: float
    intercept: float
    window_minutes: int
    threshold: float

    @property
    def choice(self) -> str:
        return f"{self.forest.design.name}; {self.window_minutes // 2 + 1} of {self.window_minutes} minutes"

    def scores(self, table: Table) -> Scores:
        return _calibrated(self.forest.predict(table), self.slope, self.intercept)

    def risks(self, table: Table) -> Scores:
        return table.risks(self.scores(table), self.window_minutes)

    def alarming(self, table: Table) -> Flags:
        return table.alarm_levels(self.scores(table), self.window_minutes) >= self.threshold

    def alert_counts(self, table: Table) -> Indices:
        return table.alert_counts(self.scores(table) >= self.threshold)


def learn(table: Table, recipe: Recipe, seed: int) -> RiskModel:
    """The design, the window, the scale and the threshold all come from out-of-bag predictions."""

    def merit(scores: Scores, window_minutes: int) -> float:
        return auc(table.peaks(table.risks(scores, window_minutes)), table.adverse)

    def trial(design: Design) -> float:
        scores = grow(table, design, recipe.trial_trees, seed).predict_out_of_bag(table)
        return max(merit(scores, window) for window in WINDOWS_MINUTES)

    design = max(recipe.designs, key=trial) if len(recipe.designs) > 1 else recipe.designs[0]
    # Another seed, so that the luck that won the trial does not also set the threshold.
    forest = grow(table, design, recipe.trees, seed + 1)
    scores = forest.predict_out_of_bag(table)
    window = max(WINDOWS_MINUTES, key=lambda window: merit(scores, window))
    scored = table.row_counts > 0
    slope, intercept = _fit_scale(table.peaks(table.risks(scores, window))[scored], table.adverse[scored])
    threshold = _fit_threshold(table, _calibrated(scores, slope, intercept), window, recipe.false_positives)
    return RiskModel(forest, slope, intercept, window, threshold)


def _fit_threshold(table: Table, scores: Scores, window_minutes: int, false_positives: float) -> float:
    """The lowest at which the alarm holds in no more than that share of the healthy recordings.

    A recording with too few scored minutes to alarm counts with its highest risk. As a 0 it would lower the threshold.
    """
    alarming = table.peaks(table.alarm_levels(scores, window_minutes))
    peaks = np.where(alarming > 0, alarming, table.peaks(table.risks(scores, window_minutes)))
    return float(threshold_at(peaks[~table.adverse], false_positives))


def _fit_scale(peaks: Scores, adverse: Flags) -> tuple[float, float]:
    """Platt's scaling, from a recording's highest score to the share of such recordings that ended badly.

    It is kept rising, even where the forest has learnt nothing, so that the highest score is still the highest risk.
    """
    mean, sd = float(peaks.mean()), float(peaks.std()) or 1.0
    fit = LogisticRegression().fit((peaks[:, None].astype(float) - mean) / sd, adverse)
    slope, intercept = float(fit.coef_[0, 0]), float(fit.intercept_[0])
    if slope < LEAST_SLOPE_PER_SD:
        slope, intercept = LEAST_SLOPE_PER_SD, float(logit(adverse.mean()))
    return slope / sd, intercept - slope * mean / sd


def _calibrated(scores: Scores, slope: float, intercept: float) -> Scores:
    return np.asarray(expit(slope * scores.astype(float) + intercept), np.float32)
