"""The risk, its alarm and the count of alerts, against rules written out plainly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.analysis.methods.risk import Risk, flatten
from ctg_edge.domain.findings import Minute


class Echo:
    """A model whose score is its one feature."""

    features = ("epoch.score",)

    def __init__(self, threshold=0.5, window_minutes=5):
        self.parameters = {"threshold": threshold, "window_minutes": window_minutes}

    def predict(self, inputs):
        return np.hstack([1 - inputs, inputs])


def readings(score, lost_of_20=0.0, lost_of_10=0.0):
    return {"epoch": {"score": score, "missing": lost_of_20}, "patterns": {"missing": lost_of_10}}


HIGH, LOW, LOST = readings(0.75), readings(0.25), readings(0.75, 0.5, 1.0)


def play(risk, minutes):
    """The risk, whether the alarm holds, and the count of alerts, for each of `minutes`, which is keyed by minute."""
    return {minute: (risk.score(60 * minute, own), risk.alert, risk.alerts) for minute, own in minutes.items()}


def labour(last_minute, usual=LOW, first_minute=1):
    return dict.fromkeys(range(first_minute, last_minute + 1), usual)


def alert_minutes(shown, alerts=0):
    counts = [alerts, *(own[2] for own in shown.values())]
    assert set(np.diff(counts)) <= {0, 1}
    return [minute for minute, rise in zip(shown, np.diff(counts), strict=True) if rise]


def test_curves_are_not_features():
    assert flatten({"ar": {"lf": 1.0, "hf": None, "spectrum": [1.0]}}) == {"ar.lf": 1.0, "ar.hf": None}


@pytest.mark.parametrize("first_minute", [1, 34])
def test_the_first_risk_comes_with_the_first_full_epoch(first_minute):
    shown = play(Risk(Echo()), labour(first_minute + 19, HIGH, first_minute))
    assert list(shown.values())[:-1] == [(None, False, 0)] * 19
    assert shown[first_minute + 19][0] == 0.75


@pytest.mark.parametrize("poor", [readings(1.0, 0.71), readings(1.0, 0.5, 0.81), readings(1.0, None), {}])
def test_too_little_signal_gives_no_risk_and_no_alarm(poor):
    shown = play(Risk(Echo()), labour(22, readings(1.0, 0.7, 0.8)) | {23: poor})
    assert (shown[22][:2], shown[23][:2]) == ((1.0, True), (None, False))


@given(st.lists(st.sampled_from([None, 0.125, 0.25, 0.5, 0.75]), max_size=40), st.sampled_from([1, 2, 4, 5, 9, 20]))
def test_the_risk_follows_most_scored_minutes_and_the_alarm_needs_three_of_them_too(scores, window):
    minutes = {minute: LOST if score is None else readings(score) for minute, score in enumerate(scores, 20)}
    shown = play(Risk(Echo(0.5, window)), labour(19) | minutes)
    for count, score in enumerate(scores, 1):
        level, alarm, _ = shown[19 + count]
        scored = [one for one in scores[:count][-window:] if one is not None]
        most = score is not None and sum(one >= 0.5 for one in scored) > len(scored) / 2
        assert most == (level is not None and level >= 0.5)
        assert alarm == (most and sum((one or 0) >= 0.5 for one in scores[:count][-max(window, 3) :]) >= 3)


@pytest.mark.parametrize("window", range(1, 21))
@pytest.mark.parametrize("around", [LOW, LOST], ids=["among low scores", "among lost minutes"])
def test_two_high_minutes_never_alarm(window, around):
    shown = play(Risk(Echo(0.5, window)), labour(70, around) | {40: HIGH, 41: HIGH})
    assert not any(alarm for _, alarm, _ in shown.values())


def test_with_a_window_of_one_the_risk_is_the_score_and_the_alarm_needs_three_minutes_running():
    shown = play(Risk(Echo(0.5, 1)), labour(40) | labour(33, HIGH, 30))
    assert [minute for minute, own in shown.items() if own[0] == 0.75] == [30, 31, 32, 33]
    assert [minute for minute, own in shown.items() if own[1]] == [32, 33]


def test_minutes_that_the_engine_skipped_break_the_run():
    shown = play(Risk(Echo(0.5, 1)), labour(21, HIGH) | labour(52, HIGH, 50))
    assert [minute for minute, own in shown.items() if own[1]] == [52]


def test_each_flagged_epoch_is_one_alert_and_the_count_never_falls():
    shown = play(Risk(Echo()), labour(200) | labour(65, HIGH) | labour(119, HIGH, 101) | {140: HIGH})
    assert alert_minutes(shown) == [20, 40, 60, 140]


@pytest.mark.parametrize(
    ("high_until", "lost_from", "alerts"),
    [(39, 40, [40]), (35, 36, [40]), (34, 35, []), (38, 40, [])],
    ids=["the last minute lost", "the last five", "too much of it", "it had recovered"],
)
def test_an_epoch_whose_last_minute_is_lost_takes_its_latest_score(high_until, lost_from, alerts):
    minutes = labour(70) | labour(high_until, HIGH, 21) | labour(70, LOST, lost_from)
    assert alert_minutes(play(Risk(Echo()), minutes)) == alerts


def test_an_epoch_that_ends_while_the_engine_asks_for_nothing_is_counted_afterwards():
    assert alert_minutes(play(Risk(Echo()), labour(38, HIGH) | labour(60, HIGH, 57))) == [20, 57, 60]


@pytest.mark.parametrize("recorded_minute", [139, 140, 141, 158, 160])
def test_a_restart_counts_no_epoch_twice_and_loses_none(recorded_minute):
    minutes = labour(200, HIGH) | labour(160, LOST, 158)
    unbroken = play(Risk(Echo()), minutes)
    restarted = Risk(Echo())
    restarted.recall(Minute(60 * recorded_minute, 1, alerts=unbroken[recorded_minute][2]))
    replayed = play(restarted, {minute: own for minute, own in minutes.items() if minute > recorded_minute - 120})
    assert all(replayed[minute] == unbroken[minute] for minute in range(recorded_minute, 201))
    assert replayed[200][2] == 10


@pytest.mark.parametrize("score", [float("nan"), 1.5])
def test_a_score_that_is_none_such_is_a_failure_not_a_reassurance(score):
    risk = Risk(Echo(0.5, 1))
    play(risk, labour(21, HIGH))
    with pytest.raises(ValueError, match="not a score"):
        risk.score(60 * 22, readings(score))
    assert play(risk, {23: HIGH}) == {23: (0.75, False, 1)}


@pytest.mark.parametrize("model", [Echo(threshold=25), Echo(window_minutes=0), Echo(window_minutes=1e12)])
def test_a_rule_that_could_never_alarm_is_refused(model):
    with pytest.raises(ValueError, match="must be"):
        Risk(model)
