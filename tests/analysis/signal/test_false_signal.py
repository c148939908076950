"""The verdicts on traces that were built with, or without, the mother's rate in the fetal channel."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.analysis.signal.false_signal import Tracker
from ctg_edge.analysis.signal.false_stretches import FalseStretches
from ctg_edge.domain.trace import mean_rate
from ctg_edge.dsp.tracking import FEATURES
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.recordings import read_recording
from tests.analysis.signal.two_channels import T_S, during, heart, jitter, lose, record, run, shipped

NO_MOTHER = 0 * T_S


@pytest.fixture(params=["network", "rule"])
def models(request):
    return shipped() if request.param == "network" else {}


def bradycardia(low_bpm, ramp_s, sd_bpm):
    return heart(140, sd_bpm) + (low_bpm - 140) * np.clip(np.minimum(T_S - 400, 900 - T_S) / ramp_s, 0, 1)


def test_the_shipped_network_takes_these_features():
    assert shipped()["false_signal"].features == FEATURES


@pytest.mark.parametrize("ramp_s", [0.01, 5, 60])
@pytest.mark.parametrize("sd_bpm", [0, 3])
@pytest.mark.parametrize(("low_bpm", "maternal_bpm"), [(60, 0), (80, 0), (100, 0), (60, 85), (70, 95), (100, 70)])
def test_a_true_bradycardia_stays_whole(low_bpm, maternal_bpm, ramp_s, sd_bpm):
    mother = heart(maternal_bpm, sd_bpm / 2, seed=9) if maternal_bpm else NO_MOTHER
    recording = record(fhr1=bradycardia(low_bpm, ramp_s, sd_bpm), mhr=mother)
    result = run(recording)
    assert result.events == []
    low = during(480, 820)
    assert np.array_equal(result.rates[0][low], recording.fhr1[low])


def test_a_network_that_calls_everything_false_cannot_hide_a_bradycardia():
    class Paranoid:
        features = FEATURES

        def predict(self, inputs):
            return np.full((1, 1), 9, np.float32)

    fall = bradycardia(70, 0.01, 2)
    assert not run(record(fhr1=fall), models={"false_signal": Paranoid()}).false.any()
    after_dropout = run(record(fhr1=fall * ~during(400, 405)), models={"false_signal": Paranoid()})
    assert np.flatnonzero(after_dropout.false[0, :900]).tolist() == list(range(405, 465))


@pytest.mark.parametrize("maternal_bpm", [0, 70, 90])
@pytest.mark.parametrize(
    "fetus",
    [heart(140), heart(140, 0), heart(140, 0.5), heart(180), 140 + 10 * np.sin(T_S / 2.4), lose(heart(140), 0.3)],
    ids=["normal", "constant", "flat", "tachycardic", "sinusoidal", "patchy"],
)
def test_a_fetal_trace_is_never_false_even_at_twice_the_mothers_rate(fetus, maternal_bpm, models):
    result = run(record(fhr1=fetus, mhr=heart(maternal_bpm, 2, seed=9) if maternal_bpm else NO_MOTHER), models=models)
    assert not result.false.any()
    assert result.events == []


@pytest.mark.parametrize("sd_bpm", [0, 3])
@pytest.mark.parametrize(("times", "maternal_bpm"), [(1, 70), (1, 110), (2, 55), (2, 90), (0.5, 120)])
def test_a_channel_that_moves_onto_the_mother_is_one_event(times, maternal_bpm, sd_bpm, models):
    mother = heart(maternal_bpm, sd_bpm, seed=9)
    fetal = np.where(during(400, 800), times * mother + jitter(1), heart(140))
    result = run(record(fhr1=fetal, mhr=mother), models=models)
    (event,) = result.events
    assert (event.kind, event.fetus) == ("false_signal", 1)
    assert (event.start_s, event.end_s) == pytest.approx((400, 800), abs=5)
    assert not result.rates[0][during(405, 800)].any()
    assert result.rates[0][~during(400, 805)].all()


@pytest.mark.parametrize("story", ["variable_decelerations", "late_decelerations", "prolonged_deceleration"])
def test_the_emulators_decelerations_are_not_marked(story):
    assert run(synthetic_labour(story)).events == []


def test_cutting_a_recording_changes_nothing_before_the_cut(data):
    whole = read_recording(data / "false-signal/DopMHRTrain0172.fhrm")
    cut_s = 1400
    full, part = run(whole), run(record(**{name: signal[: cut_s * 4] for name, signal in whole.signals.items()}))
    assert np.array_equal(full.false[:, :cut_s], part.false)
    known = [event for event in full.events if event.known_s < cut_s]
    assert known
    assert known == [event for event in part.events if event.known_s < cut_s]


def test_an_event_is_provisional_at_once_and_final_in_time_though_the_signal_never_returns():
    mother = heart(85, seed=9)
    channels, final = Channels("auto", shipped(), start_s=5000), []
    for second in record(fhr1=np.where(T_S < 300, heart(140), mother) * (T_S < 500), mhr=mother).seconds():
        final += channels.step(second)
        if channels.t_s == 5310:
            (shown,) = channels.provisional()
            assert (shown.start_s, shown.end_s, shown.known_s) == (5300, 5310, None)
    (event,) = final
    assert (event.start_s, event.end_s) == (5300, 5500)
    assert event.known_s <= event.end_s + 600
    assert channels.provisional() == channels.finish() == ()


@given(
    st.lists(st.tuples(st.integers(1, 400), st.booleans(), st.sampled_from([None, -6, 6]), st.booleans()), max_size=12)
)
def test_events_are_ordered_apart_and_timely_whatever_the_evidence(runs):
    stretches, events, t_s = FalseStretches(1), [], 0
    for length_s, heard, log_odds, jumped in runs:
        for index in range(length_s):
            t_s += 1
            events += stretches.step(t_s, heard, log_odds, heard and jumped and index == 0)
    shown, last = stretches.provisional(), stretches.finish(t_s)
    assert [(each.start_s, each.end_s) for each in shown] == [(each.start_s, each.end_s) for each in last]
    edges = [edge for event in (*events, *last) for edge in (event.start_s, event.end_s)]
    assert edges == sorted(set(edges))
    assert all(0 <= event.known_s - event.end_s <= 400 for event in (*events, *last))


def test_a_running_mean_is_the_exponentially_weighted_one():
    """The expected value is the formula, written with NumPy, over the seconds that have both rates."""
    recording, tracker = record(fhr1=lose(heart(110), 0.2, 4), mhr=heart(95, seed=9)), Tracker()
    for t_s, second in enumerate(recording.seconds(), start=1):
        tracker.step(t_s, second.fhr1.bpm, mean_rate(second.fhr1.bpm), mean_rate(second.mhr.bpm), 0.0)
    fetal, maternal = (signal.reshape(-1, 4).mean(axis=1) for signal in (recording.fhr1, recording.mhr))
    weights = (1 - 1 / 120) ** np.arange(len(fetal))[::-1] * (fetal > 0)
    expected = np.average(np.minimum(abs(fetal - maternal), 30), weights=weights)
    assert tracker.features[FEATURES.index("distance_120s")] == pytest.approx(expected, abs=0.01)


RATES = st.sampled_from([0.0, 0.0, 0.25, 70.0, 140.0, 300.0])


@given(st.lists(st.tuples(st.integers(1, 100), st.tuples(RATES, RATES, RATES, RATES), RATES), max_size=10))
def test_features_are_finite_on_flat_missing_and_extreme_input(runs):
    tracker, t_s = Tracker(), 0
    for length_s, samples, maternal_bpm in runs:
        for _ in range(length_s):
            t_s += 1
            tracker.step(t_s, samples, mean_rate(samples), maternal_bpm, 127.5)
            assert np.isfinite(tracker.features).all()
