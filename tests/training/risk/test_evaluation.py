"""Both evaluations, against scikit-learn's metrics, counts made by hand, and tables with nothing to learn."""

import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import roc_auc_score, roc_curve

from ctg_training.risk import comparisons, paper, plots
from ctg_training.risk.evaluation import HeldOut, cross_validate, discrimination, summarise
from ctg_training.risk.roc import auc, found_at
from ctg_training.risk.table import Table
from ctg_training.risk.text import describe, rounded
from tests.training.risk.tables import ONCE, QUICK, made_up


@pytest.mark.parametrize("places", [1, 6], ids=["ties", "no ties"])
def test_the_curve_is_scikit_learns(places):
    adverse = np.arange(300) < 40
    peaks = (np.random.default_rng(0).normal(size=300) + adverse).round(places).astype(np.float32)
    false, found, _ = roc_curve(adverse, peaks, drop_intermediate=False)
    assert auc(peaks, adverse) == pytest.approx(roc_auc_score(adverse, peaks))
    for share in (0.05, 0.1, 0.15, 0.2):
        assert found_at(peaks, adverse, share) == found[false <= share].max()


def test_the_interval_is_as_wide_as_theory_says():
    """Without a difference, Mann-Whitney's AUC has the variance (m + n + 1) / 12 m n."""
    peaks = np.random.default_rng(0).random((1, 500), np.float32)
    low, high = discrimination(peaks, np.arange(500) < 100)["intervals"]["auc"]
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(501 / (12 * 100 * 400)), rel=0.15)


def test_a_real_difference_is_found_and_shuffling_removes_it():
    """One normal feature that differs by d allows an AUC of Φ(d / √2). Any leak would give nearly 1, twice."""
    table = made_up(separation=2)
    assert auc(cross_validate(table, QUICK, ONCE).peaks, table.adverse) == pytest.approx(norm.cdf(2**0.5), abs=0.07)
    assert comparisons.shuffles(table, replace(QUICK, trial_trees=8, trees=20), ONCE)["auc"] == pytest.approx(
        0.5, abs=0.08
    )


def test_an_infants_own_outcome_has_no_part_in_its_risk_or_alerts():
    table = made_up(40, 10, separation=1)
    severity = table.severity.copy()
    severity[-1] = 0
    before, after = (cross_validate(one, QUICK, ONCE) for one in (table, replace(table, severity=severity)))
    own = table.infant == 49
    np.testing.assert_array_equal(before.risks[0, own], after.risks[0, own])
    np.testing.assert_array_equal(before.alarming[0, own], after.alarming[0, own])
    assert before.alert_counts[0, 49] == after.alert_counts[0, 49]
    assert not np.array_equal(before.risks[0, ~own], after.risks[0, ~own])


def test_alarms_and_warning_are_counted_and_an_unscored_infant_is_a_miss():
    infant, minute = np.repeat([0, 1, 2], 41), np.tile(np.arange(20, 61), 3)
    hour = np.full(4, 60)
    table = Table(np.zeros((123, 1)), infant, minute, np.array([0, 0, 1, 1]), np.zeros(4), hour, hour + 5)
    alarming = ((infant == 0) & np.isin(minute, [20, 25, 50])) | ((infant == 2) & (minute >= 45))
    risks = np.where(alarming, 0.5, 0.01).astype(np.float32)
    counts = table.alert_counts(alarming | ((infant == 2) & (minute == 40)))
    assert counts.tolist() == [1, 0, 2, 0]
    figures = summarise(
        table, HeldOut(risks[None], alarming[None], table.peaks(risks)[None], counts[None], 2, Counter())
    )
    assert [(own["found"], own["false_positives"]) for own in figures["alerts"].values()] == [
        (0.5, 0.5),
        (0.5, 0),
        (0, 0),
    ]
    assert (figures["recordings"], figures["never_scored"], figures["auc"]) == (4, 1, 0.375)
    assert figures["early"]["auc"] == 0.125
    del figures["alarm"]["intervals"]
    assert figures["alarm"] == {
        "found": 0.5,
        "false_positives": 0.5,
        "per_hour_adverse": 0.5,
        "per_hour_healthy": 1.0,
        "warning_minutes_quartiles": [20, 20, 20],
    }
    assert [(one["recordings"], one["adverse_share"]) for one in figures["calibration"]["bins"]] == [(2, 0.5)] * 2


def test_the_papers_epochs_do_not_overlap_and_are_80_percent_valid():
    epochs = paper.valid_epochs(made_up())
    assert set(epochs.minute) == {20, 40, 60}
    assert 0.19 < epochs.columns(["epoch.missing"]).max() <= 0.2


def test_the_papers_evaluation_meets_its_false_positive_rate_and_its_equations():
    figures = paper.evaluate(made_up(separation=4), ("healthy", "acidosis"), 40, ONCE, splits=30)
    found, spared, precision, f2 = (np.array(figures["epochs"][name]["values"]) for name in paper.METRICS)
    cases, controls = np.array(figures["adverse_epochs"]), np.array(figures["healthy_epochs"])
    assert figures["epoch_starts_minutes_before_birth"] == [60, 40, 20]
    assert found.min() > 0.85
    assert spared == pytest.approx(1 - paper.FALSE_POSITIVES, abs=0.1)
    assert precision == pytest.approx(found * cases / (found * cases + (1 - spared) * controls))
    assert f2 == pytest.approx(5 * precision * found / (4 * precision + found))
    assert all(np.diff(figures["alert_count_roc"]["healthy"]) < 0)
    assert figures["recommended"]["healthy"]["values"][-1] == pytest.approx(paper.FALSE_POSITIVES, abs=0.12)


def test_the_family_that_holds_the_telling_feature_stands_out_in_figures_text_and_plots(tmp_path, monkeypatch):
    monkeypatch.setattr("ctg_training.risk.roc.RESAMPLES", 50)
    table, recipe = made_up(60, 20, separation=5), replace(QUICK, trial_trees=15)
    held_out = cross_validate(table, recipe, ONCE)
    figures = {"outcome": "pH < 7.05", **summarise(table, held_out)}
    figures |= {part: getattr(comparisons, part)(table, recipe, ONCE) for part in ("designs", "families", "controls")}
    figures["paper"] = paper.evaluate(table, ("healthy", "acidosis"), 10, ONCE, splits=5)
    figures = json.loads(json.dumps(rounded(figures), allow_nan=False))
    assert [name for name, own in figures["families"].items() if own["auc"] > 0.85] == ["Vargas-Calixto"]
    assert figures["controls"]["Length of the recording"]["auc"] == 0.5
    assert all(words in describe(figures) for words in ("impulse response", "signal loss", "Review recommended"))
    plots.draw(table, held_out, figures, tmp_path)
    assert {path.stem for path in tmp_path.iterdir()} == {"risk-device", "risk-comparisons", "risk-paper"}
