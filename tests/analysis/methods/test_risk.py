"""The live rule, against a count of alerts written out plainly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.analysis.methods.risk import Risk, flatten


class Echo:
    """A model whose score is its one feature."""

    features = ("epoch.score",)

    def __init__(self, threshold=0.5, window_minutes=5):
        self.parameters = {"threshold": threshold, "window_minutes": window_minutes}

    def predict(self, inputs):
        return np.hstack([1 - inputs, inputs])


def minute(score, lost_of_20=0.0, lost_of_10=0.0):
    return {"epoch": {"score": score, "missing": lost_of_20}, "patterns": {"missing": lost_of_10}}


def after_first_epoch(model):
    risk = Risk(model)
    for _ in range(19):
        assert risk.score(minute(1.0)) is None
        assert not risk.alert
    return risk


def test_curves_are_not_features():
    assert flatten({"ar": {"lf": 1.0, "hf": None, "spectrum": [1.0]}}) == {"ar.lf": 1.0, "ar.hf": None}


def test_the_first_risk_comes_with_the_first_full_epoch():
    assert after_first_epoch(Echo()).score(minute(0.25)) == 0.25


@pytest.mark.parametrize("readings", [minute(1.0, 0.71), minute(1.0, 0.5, 0.81), minute(1.0, None), {}])
def test_too_little_signal_gives_no_risk_and_no_alert(readings):
    risk = after_first_epoch(Echo())
    assert (risk.score(minute(1.0, 0.7, 0.8)), risk.alert) == (1.0, True)
    assert (risk.score(readings), risk.alert) == (None, False)


@given(st.lists(st.sampled_from([None, 0.125, 0.25, 0.5, 0.75]), max_size=40), st.sampled_from([1, 4, 5, 9]))
def test_the_alert_is_that_most_of_the_scored_minutes_reach_the_threshold(scores, window):
    risk = after_first_epoch(Echo(0.5, window))
    for count, score in enumerate(scores, 1):
        shown = risk.score(minute(0.9, 1.0) if score is None else minute(score))
        recent = [one for one in scores[:count][-window:] if one is not None]
        assert risk.alert == (score is not None and sum(one >= 0.5 for one in recent) > len(recent) / 2)
        assert risk.alert == (shown is not None and shown >= 0.5)


@pytest.mark.parametrize("score", [float("nan"), 1.5])
def test_a_score_that_is_none_such_is_a_failure_not_a_reassurance(score):
    with pytest.raises(ValueError, match="not a score"):
        after_first_epoch(Echo()).score(minute(score))


@pytest.mark.parametrize("model", [Echo(threshold=25), Echo(window_minutes=0), Echo(window_minutes=1e12)])
def test_a_rule_that_could_never_alarm_is_refused(model):
    with pytest.raises(ValueError, match="must be"):
        Risk(model)
