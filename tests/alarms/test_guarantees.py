"""What must hold whatever it costs in alarm rates, through the whole engine with its shipped models."""

import msgspec
import numpy as np
import pytest

from ctg_edge.alarms.table import RULES
from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.settings import AlarmSettings, AnalysisSettings, Settings
from ctg_edge.domain.trace import Channel, Source
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.offline import analyze
from ctg_edge.pipeline import Pipeline
from ctg_edge.recordings import Recording, read_recording
from tests.traces import falling, losing, recording, steady

LOSSES = {"none": None, "scattered": 0, "3s": 3, "12s": 12, "27s": 27, "45s": 45}


@pytest.fixture(scope="module")
def models():
    return load_suitable_models(AnalysisSettings())[0]


def assert_heard(alarms, onset_s, fetus=None):
    heard = [a for a in alarms if a.kind == "physiological" and a.priority != "low" and fetus in (None, a.fetus)]
    assert onset_s <= heard[0].start_s <= onset_s + 90
    high = next(alarm for alarm in heard if alarm.priority == "high")
    assert high.start_s <= onset_s + 310
    assert high.end_s is None
    return heard


def bradycardia(onset_s, loss, bpm=70.0):
    rate = falling(onset_s + 420, onset_s, 10**6, bpm)
    return rate if LOSSES[loss] is None else losing(rate, 0.3, LOSSES[loss], onset_s)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("onset_s", [0, 900])
@pytest.mark.parametrize("channel", ["fhr1", "fhr2"])
def test_under_80_on_either_channel(models, channel, onset_s, loss):
    assert_heard(analyze(recording(**{channel: bradycardia(onset_s, loss)}), models=models).alarms, onset_s, 1)


@pytest.mark.parametrize("bpm", [35, 50, 76])
def test_under_80_at_any_depth(models, bpm):
    assert_heard(analyze(recording(bradycardia(600, "none", bpm)), models=models).alarms, 600)


@pytest.mark.parametrize("phase_s", range(0, 150, 15))
@pytest.mark.parametrize("run_s", [10, 25, 45])
def test_under_80_wherever_the_losses_fall(run_s, phase_s):
    pipeline = Pipeline(Settings())
    trace = recording(losing(falling(700, 300, 10**6), 0.3, run_s, phase_s))
    alarms = [alarm for second in trace.seconds() for alarm in pipeline.step(second)]
    assert_heard(alarms, 300)


@pytest.mark.parametrize("loss", ["none", "scattered", "27s"])
@pytest.mark.parametrize("onset_s", [0, 900])
@pytest.mark.parametrize("fetuses", ["auto", "single", "twins"])
@pytest.mark.parametrize("twin", [1, 2])
def test_a_twin_is_never_hidden_behind_the_other(models, twin, fetuses, onset_s, loss):
    rates = [bradycardia(onset_s, loss), steady(onset_s + 420, 152, seed=7)]
    settings = Settings(analysis=AnalysisSettings(fetuses=fetuses))
    alarms = analyze(recording(*(rates if twin == 1 else rates[::-1])), settings, models).alarms
    assert_heard(alarms, onset_s, twin if fetuses == "twins" else None)


def test_a_fetus_that_changes_channel_keeps_its_clock(models):
    rate = bradycardia(600, "none")
    on_first = np.arange(rate.size) // (4 * 40) % 2 == 0
    assert_heard(analyze(recording(rate * on_first, rate * ~on_first), models=models).alarms, 600, 1)


@pytest.mark.parametrize("loss", ["none", "12s"])
@pytest.mark.parametrize("onset_s", [0, 900])
def test_the_mothers_rate_changes_the_words_and_not_the_alarm(models, onset_s, loss):
    mother = steady(onset_s + 420, 70, 2.0, seed=1)
    alarms = analyze(recording(bradycardia(onset_s, loss), mhr=mother), models=models).alarms
    assert all("confirm fetal heart" in alarm.text for alarm in assert_heard(alarms, onset_s))


def test_a_low_rate_that_looks_maternal_still_sounds_by_the_same_time(models):
    rate = falling(1500, 900, 10**6, 95)
    alarms = analyze(recording(rate, mhr=steady(1500, 95, 2.0, seed=1)), models=models).alarms
    first = next(alarm for alarm in alarms if alarm.priority != "low")
    assert first.start_s <= 900 + RULES["low_rate"].delay_s + 1
    assert "confirm fetal heart" in first.text


def test_no_setting_can_loosen_it(models):
    delays_s = {rule.id: rule.delay_bounds_s[1] for rule in RULES.values() if rule.delay_bounds_s}
    settings = Settings(alarms=AlarmSettings(low_bpm=90, delays_s=delays_s))
    assert_heard(analyze(recording(bradycardia(600, "27s")), settings, models).alarms, 600)


def test_one_long_fall_is_one_alarm_and_its_rise(models):
    alarms = analyze(recording(falling(4800, 1800, 2520, ramp_s=20)), models=models).alarms
    rules = [alarm for alarm in alarms if "risk" not in alarm.id]
    assert [alarm.priority for alarm in rules] == ["medium", "high"]
    assert 2520 <= rules[1].end_s <= 2620


@pytest.mark.parametrize("seed", range(4))
def test_a_normal_trace_raises_nothing(models, seed):
    plain = recording(steady(7200, 125 + 8 * seed, seed=seed), mhr=steady(7200, 82, 2.0, seed=9))
    for trace in (plain, synthetic_labour("normal", seed, 7200)):
        result = analyze(trace, models=models)
        assert result.alarms == []
        assert {minute.figo for minute in result.minutes[15:]} == {"normal"}


def test_with_no_patient_the_box_is_quiet_and_never_says_normal(models):
    result = analyze(recording(toco=np.zeros(4 * 3600)), models=models)
    assert result.alarms == []
    assert {(minute.figo, minute.risk) for minute in result.minutes} == {("cannot assess", None)}


def test_a_lost_signal_alarms_and_cannot_be_assessed(models):
    rate = steady(3600)
    rate[4 * 1800 :] = 0
    result = analyze(recording(rate), models=models)
    assert [(a.id, a.priority, a.start_s) for a in result.alarms] == [
        ("signal_lost", "low", 1860),
        ("signal_lost", "medium", 2400),
    ]
    assert {minute.figo for minute in result.minutes if minute.t_s >= 2100} == {"cannot assess"}


def test_a_bradycardia_alarm_outlasts_the_loss_of_the_signal(models):
    rate = falling(1200, 600, 10**6)
    rate[4 * 700 :] = 0
    alarms = analyze(recording(rate), models=models).alarms
    assert [alarm.end_s for alarm in alarms if alarm.kind == "physiological"][-1] is None


@pytest.mark.parametrize("name", ["ctu-uhb/1002.hea", "ctu-uhb/1017.hea", "labours/example01.fhrm"])
def test_cutting_a_recording_short_changes_nothing_before_the_cut(models, data, name):
    whole = read_recording(data / name)
    full = analyze(whole, models=models)
    for cut_s in (1777, 3600):
        signals = (signal[: 4 * cut_s] for signal in (whole.fhr1, whole.fhr2, whole.mhr, whole.toco))
        short = analyze(Recording("cut", *signals), models=models)
        assert short.minutes == [minute for minute in full.minutes if minute.t_s <= cut_s]
        assert [e for e in short.events if e.known_s < cut_s] == [e for e in full.events if e.known_s < cut_s]
        as_at_cut = [
            msgspec.structs.replace(alarm, end_s=None) if (alarm.end_s or 0) > cut_s else alarm
            for alarm in full.alarms
            if alarm.start_s <= cut_s
        ]
        assert [msgspec.structs.astuple(a)[:6] for a in short.alarms] == [
            msgspec.structs.astuple(a)[:6] for a in as_at_cut
        ]


def dips(duration_s, depth_bpm, every_s, wide_s):
    """From 20 minutes on, a flat-bottomed deceleration every `every_s`."""
    time_s = np.arange(4 * duration_s) / 4
    shape = np.interp(time_s % every_s, [0, 12, 12 + wide_s, 24 + wide_s], [0, 1, 1, 0])
    return steady(duration_s, 150) - depth_bpm * shape * (time_s >= 1200)


@pytest.mark.parametrize(("depth_bpm", "wide_s", "expected"), [(60, 65, ["deceleration_burden"]), (40, 15, [])])
def test_deep_decelerations_with_little_recovery_are_high_and_brief_ones_are_not(models, depth_bpm, wide_s, expected):
    alarms = analyze(recording(dips(2700, depth_bpm, 150, wide_s), toco=np.zeros(4 * 2700)), models=models).alarms
    assert [alarm.id for alarm in alarms if alarm.priority == "high"] == expected


@pytest.mark.parametrize(("bpm", "expected_s"), [(90, [180, 300]), (113, [180]), (120, [300])])
def test_the_deeper_a_prolonged_deceleration_the_sooner_it_sounds_and_rises(models, bpm, expected_s):
    alarms = analyze(recording(falling(2700, 1800, 2220, bpm)), models=models).alarms
    starts_s = [alarm.start_s - 1800 for alarm in alarms if alarm.id == "prolonged_deceleration"]
    assert starts_s == pytest.approx(expected_s, abs=10)


@pytest.mark.parametrize("fetuses", ["auto", "single"])
def test_a_twin_heard_only_in_the_others_gaps_is_no_recovery(models, fetuses):
    slow = losing(steady(420, 70, 2.0), 0.3, 15, 35)
    settings = Settings(analysis=AnalysisSettings(fetuses=fetuses))
    assert_heard(analyze(recording(slow, steady(420, 150) * (slow == 0)), settings, models).alarms, 0)


def test_a_slow_heart_counted_twice_is_no_recovery(models):
    rate = falling(1020, 600, 10**6, 68)
    rate[(np.arange(rate.size) / 4 % 60 >= 45) & (rate < 80)] *= 2
    assert_heard(analyze(recording(rate), models=models).alarms, 600)


def test_a_short_fall_that_ends_in_one_step_to_twice_its_rate_raises_nothing(models):
    assert analyze(recording(falling(1200, 900, 965)), models=models).alarms == []


def test_the_second_twin_is_named_before_twins_are_recognised(models):
    alarms = analyze(recording(steady(420), bradycardia(0, "none")), models=models).alarms
    assert [(alarm.id, alarm.fetus) for alarm in alarms] == [("bradycardia", 2)] * 2


def test_a_lower_baseline_with_accelerations_is_followed_and_raises_nothing(models):
    time_s = np.arange(4 * 2700) / 4
    accelerations = np.interp(time_s % 300, [0, 10, 35, 45], [0, 22, 22, 0])
    rate = steady(2700, 145) + np.interp(time_s, [900, 1020], [0, -20]) + accelerations
    result = analyze(recording(rate), models=models)
    assert (result.alarms, result.minutes[-1].figo) == ([], "normal")
    assert result.minutes[-1].baseline == pytest.approx(125, abs=3)


def test_a_rate_that_stays_under_110_is_never_normal(models):
    minutes = analyze(recording(falling(2700, 900, 10**6, 103)), models=models).minutes
    assert "normal" not in {minute.figo for minute in minutes if minute.t_s > 1140}


def first_high_s(alarms):
    return min(alarm.start_s for alarm in alarms if alarm.priority == "high")


@pytest.mark.parametrize(("bpm", "seen_s"), [(55, 30), (90, 30), (90, 90)])
def test_a_fall_that_ends_in_silence_is_high_in_five_minutes(models, bpm, seen_s):
    rate = falling(1260, 900, 10**6, bpm, ramp_s=18)
    rate[4 * (900 + seen_s) :] = 0
    assert first_high_s(analyze(recording(rate), models=models).alarms) <= 900 + 300


def test_a_fall_to_the_mothers_rate_is_high_in_ten_minutes_and_names_her(models):
    rate = falling(1560, 900, 10**6, 92)
    rate[4 * 880 : 4 * 905] = 0
    alarms = analyze(recording(rate, mhr=steady(1560, 92, 2.0, seed=5)), models=models).alarms
    assert first_high_s(alarms) <= 900 + 600
    assert all("confirm fetal heart" in alarm.text for alarm in alarms if "risk" not in alarm.id)


def live(models, seconds):
    """The pipeline, after each second."""
    pipeline = Pipeline(Settings(), Engine(AnalysisSettings(), models))
    for second in seconds:
        pipeline.step(second)
        pipeline.review()
        yield pipeline


def test_deep_decelerations_sound_through_an_acknowledged_flat_trace(models):
    flat_s = 3600
    deep = np.interp(np.arange(4 * 1500) / 4 % 150, [0, 12, 77, 89], [0, 60, 60, 0])
    rate = steady(flat_s + 1500, 150, 0.6) - np.r_[np.zeros(4 * flat_s), deep]
    heard = []
    for pipeline in live(models, recording(rate).seconds()):
        heard += [(pipeline.t_s, alarm.id) for alarm in pipeline.alarms.acknowledge() if alarm.priority == "high"]
    assert [name for t_s, name in heard if t_s < flat_s][:1] == ["pathological"]
    assert {name for t_s, name in heard if t_s > flat_s} - {"pathological"}


def test_a_fetal_channel_that_says_it_is_the_mothers_is_no_twin(models):
    hers = Channel((76.0,) * 4, Source.MATERNAL_ECG)
    *_, pipeline = live(models, (msgspec.structs.replace(each, fhr2=hers) for each in recording(steady(600)).seconds()))
    assert (pipeline.assessment.twins, pipeline.alarms.shown) == (False, ())
