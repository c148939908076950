"""The courses before birth, on made-up cohorts in which the effect's place is known."""

import numpy as np
import pytest

from ctg_training.studies import text, warrick
from tests.training.studies.replays import birth_of, cohort_of, replay_of

NAMES = [
    *(f"quiescent.{band}" for band in warrick.BANDS),
    *(f"impulse_response.{band}_{key}" for band in warrick.BANDS for key in ("delay_s", "gain")),
]


def made_up(planted=None):
    """25 of 125 infants have a base deficit of 14, and 3 SD more of `planted` in their last 15 minutes.

    Each keeps its own level, so that counting its minutes as separate values would find differences everywhere.
    """
    rng = np.random.default_rng(1)
    births, replays = [], []
    for number in range(125):
        minutes = rng.integers(50, 60)
        columns = {name: rng.normal() + rng.normal(0, 0.1, minutes) for name in NAMES}
        if planted and number < 25:
            columns[planted][-15:] += 3
        births.append(birth_of(base_deficit=14 if number < 25 else 3, ph=7.0 if number % 5 == 0 else 7.3, apgar5=9))
        replays.append(replay_of(columns))
    return cohort_of(births), replays


@pytest.mark.parametrize(
    ("study", "planted"),
    [(warrick.quiescent, "quiescent.mf"), (warrick.impulse_response, "impulse_response.hf_delay_s")],
)
def test_an_effect_is_found_in_its_own_group_band_and_epochs_alone(study, planted):
    figures = study(*made_up(planted))
    found = [
        (name, key, minutes, one["auc"] > 0.9)
        for name, group in figures["groups"].items()
        for key, series in group["measures"].items()
        for minutes, one in zip(figures["epoch_ends_minutes_before_birth"], series, strict=True)
        if one["p_holm"] < 0.05
    ]
    key = planted.partition(".")[2]
    assert found == [(warrick.ACIDOSIS, key, 0, True), (warrick.ACIDOSIS, key, 10, True)]
    assert next(line for line in text.courses(figures) if line.split()[0] == key).count("**") == 2


@pytest.mark.parametrize(("study", "measures"), [(warrick.quiescent, 3), (warrick.impulse_response, 6)])
def test_without_an_effect_nothing_survives(study, measures):
    figures = study(*made_up())
    assert figures["epoch_ends_minutes_before_birth"] == [0, 10, 20, 30]
    assert figures["tests"]["made"] == 2 * 4 * measures
    assert figures["tests"]["significant_after_holm"] == 0
    for series in figures["groups"][warrick.ACIDOSIS]["measures"].values():
        assert {(one["cases"]["n"], one["controls"]["n"]) for one in series} == {(25, 100)}


def test_epochs_are_whole_and_counted_back_from_birth():
    course = warrick.course(birth_of(minutes_to_birth=13), replay_of({"minute": np.arange(1, 51)}), ["minute"])
    np.testing.assert_array_equal(course[:, 0], [np.nan, np.nan, 43, 33, 23, *[np.nan] * 13])


def test_the_controls_are_in_neither_group_and_an_unknown_outcome_is_on_no_side():
    outcomes = [(12, 9), (11.9, 4), (3, 5), (None, 9), (3, None), (15, 2)]
    groups = warrick.contrasts(cohort_of([birth_of(base_deficit=one, apgar5=other) for one, other in outcomes]))
    assert [np.flatnonzero(side).tolist() for side in groups[warrick.ACIDOSIS]] == [[0, 5], [2, 4]]
    assert [np.flatnonzero(side).tolist() for side in groups[warrick.DEPRESSION]] == [[1, 5], [2, 3]]


def test_each_of_a_rules_groups_meets_the_healthy_alone():
    rule = "vargas-calixto"
    births = [birth_of(rule, base_deficit=2), birth_of(rule, ph=6.9), birth_of(rule, ph=6.9, hie=1)]
    groups = warrick.contrasts(cohort_of(births, rule))
    assert np.argwhere(groups["acidosis"]).tolist() == [[0, 1], [1, 0]]
    assert np.argwhere(groups["hie"]).tolist() == [[0, 2], [1, 0]]
