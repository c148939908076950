"""The forest, and the choices made from its out-of-bag predictions."""

from dataclasses import replace

import numpy as np
import pytest

from ctg_training.risk.designs import COMPACT, DESIGNS, Design
from ctg_training.risk.forest import grow
from ctg_training.risk.learning import learn
from ctg_training.risk.roc import auc
from ctg_training.risk.table import COLUMNS
from tests.training.risk.tables import QUICK, TELLING, made_up

DESIGN = Design("test", COMPACT)


def test_every_tree_sees_as_many_adverse_infants_as_healthy_and_no_others():
    """Each infant's target is its own number, so a tree's mean target tells whose minutes it was given."""
    table = replace(made_up(), severity=np.arange(200.0))
    forest = grow(table, DESIGN, 20, seed=0)
    for tree, bag in zip(forest.trees, forest.bags, strict=True):
        assert np.bincount(table.group[bag]).tolist() == [40, 40]
        assert tree.tree_.value[0, 0, 0] == pytest.approx(bag.mean())


def test_out_of_bag_is_by_infant():
    table = made_up()
    forest = grow(table, DESIGN, 100, seed=0)
    assert auc(table.peaks(forest.predict(table)), table.adverse) > 0.9
    out_of_bag = forest.predict_out_of_bag(table)
    assert auc(table.peaks(out_of_bag), table.adverse) == pytest.approx(0.5, abs=0.15)
    inputs = forest.imputer.transform(table.columns(COMPACT)[-1:])
    votes = [tree.predict(inputs)[0] for tree, bag in zip(forest.trees, forest.bags, strict=True) if 199 not in bag]
    assert out_of_bag[-1] == pytest.approx(np.mean(votes))


@pytest.mark.parametrize(("late", "share"), [(False, 10 / 41), (True, 0.5 / (1 - 0.5**4.1))])
def test_late_training_draws_half_its_minutes_from_the_last_ten(late, share):
    """The trees learn the class from a feature that marks the last ten minutes of the adverse infants."""
    table = made_up()
    table.values[:, COLUMNS.index(TELLING)] = (table.minute > 50) & table.adverse[table.infant]
    trees = grow(table, Design("test", (TELLING,), late=late), 50, seed=0).trees
    assert np.mean([tree.tree_.n_node_samples[2] / 320 for tree in trees]) == pytest.approx(share, abs=0.04)


def test_the_design_that_can_see_the_outcome_is_chosen():
    blind = Design("blind", tuple(name for name in COMPACT if name != TELLING))
    model = learn(made_up(separation=3), replace(QUICK, designs=(blind, DESIGN)), seed=0)
    assert model.forest.design == DESIGN


def test_the_threshold_and_the_scale_hold_on_new_infants():
    model = learn(made_up(400, 100, separation=2), replace(QUICK, trees=150), seed=0)
    new = made_up(800, 200, separation=2, seed=1)
    peaks = new.peaks(model.risks(new))
    alarmed = new.peaks(model.alarming(new).astype(np.float32))
    assert alarmed[~new.adverse].mean() == pytest.approx(0.1, abs=0.04)
    assert peaks.mean() == pytest.approx(0.2, abs=0.03)


def test_recordings_too_short_to_alarm_do_not_lower_the_threshold():
    table = made_up(separation=2)
    table = table.of_rows(table.minute <= 21)
    model = learn(table, QUICK, seed=0)
    assert np.mean(table.peaks(model.risks(table))[~table.adverse] >= model.threshold) < 0.15


def test_no_design_sees_lost_signal_or_a_clock():
    keys = {name.split(".")[1] for design in DESIGNS for name in design.features}
    assert not keys & {"missing", "baseline_missing", "excluded", "quiet_share", "age_s", "block_rows"}
