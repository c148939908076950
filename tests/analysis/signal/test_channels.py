"""One fetus on two channels, and twins."""

import numpy as np
import pytest

from ctg_edge.analysis.signal.channels import Channels
from ctg_edge.recordings import read_recording
from tests.analysis.signal.two_channels import T_S, during, heart, jitter, lose, record, run

FETUS, MOTHER = heart(140, 4), heart(85, 2, seed=9)


@pytest.mark.parametrize("on_first", [T_S < 0, T_S < 600, T_S % 100 < 50, T_S % 6 < 3])
def test_a_fetus_that_moves_between_channels_keeps_every_sample(on_first):
    result = run(record(fhr1=FETUS * on_first, fhr2=FETUS * ~on_first))
    assert np.array_equal(result.rates[0], record(fhr1=FETUS).fhr1)
    assert not result.rates[1].any()
    assert result.twins_at_s is None


def test_two_patchy_channels_do_not_add_their_difference_to_a_flat_trace():
    result = run(record(fhr1=lose(140 + 0 * T_S, 0.2, 4, seed=1), fhr2=lose(143 + 0 * T_S, 0.2, 4, seed=2)))
    heard = result.rates[0][result.rates[0] > 0]
    assert np.count_nonzero(np.diff(heard)) <= 40
    assert len(heard) > 0.8 * len(T_S)
    assert result.twins_at_s is None


@pytest.mark.parametrize("doppler", [FETUS + jitter(8), FETUS + jitter(20), lose(FETUS, 0.5)])
def test_the_scalp_is_preferred_to_a_poor_doppler(doppler):
    recording = record(fhr1=doppler, fhr2=FETUS)
    result = run(recording)
    assert np.array_equal(result.rates[0][T_S >= 90], recording.fhr2[T_S >= 90])
    assert result.twins_at_s is None


@pytest.mark.parametrize(("from_s", "maternal_channel"), [(0, True), (300, True), (300, False)])
def test_a_doppler_on_the_mother_is_no_twin_and_the_scalp_carries_on(from_s, maternal_channel):
    doppler = np.where(from_s <= T_S, MOTHER + jitter(1), FETUS + jitter(1))
    recording = record(fhr1=doppler, fhr2=FETUS, mhr=MOTHER * maternal_channel)
    result = run(recording)
    assert result.twins_at_s is None
    assert np.array_equal(result.rates[0][from_s + 5 <= T_S], recording.fhr2[from_s + 5 <= T_S])


def test_both_channels_on_the_mother_give_one_event():
    first, second = (np.where(during(*span), MOTHER, FETUS) for span in ((300, 500), (350, 600)))
    (event,) = run(record(fhr1=first, fhr2=second, mhr=MOTHER)).events
    assert (event.fetus, event.start_s, event.end_s) == (1, 300, 600)


@pytest.mark.parametrize(
    ("first", "second", "within_s"),
    [
        (heart(135), heart(150, seed=1), 90),
        (heart(140, 0), heart(70, 0), 90),
        (heart(70), heart(140, seed=1), 90),
        (lose(heart(140), 0.3, 4), lose(heart(70, seed=1), 0.3, 4, seed=1), 180),
        (heart(140), heart(143, seed=1), 300),
        (heart(140), heart(140, seed=1), 300),
        (heart(130) + T_S / 15, heart(150, seed=1) - T_S / 15, 300),
    ],
    ids=["apart", "second slow", "first slow", "patchy", "close", "same level", "crossing"],
)
def test_twins_are_recognised_and_kept_apart(first, second, within_s):
    recording = record(fhr1=first, fhr2=second, mhr=heart(95, seed=9))
    result = run(recording)
    assert result.twins_at_s <= within_s
    later = result.twins_at_s <= T_S
    assert np.array_equal(result.rates[:, later], np.array([recording.fhr1, recording.fhr2])[:, later])


def test_each_twin_has_its_own_events():
    second = np.where(during(400, 600), MOTHER, heart(155, seed=1))
    result = run(record(fhr1=FETUS, fhr2=second, mhr=MOTHER))
    assert [(event.fetus, event.start_s, event.end_s) for event in result.events] == [(2, 400, 600)]
    assert not result.false[0].any()


def test_the_setting_and_the_midwife_override_the_rates():
    apart = record(fhr1=heart(130), fhr2=heart(155, seed=1))
    assert run(apart, "single").twins_at_s is None
    assert run(record(fhr1=FETUS, fhr2=FETUS), "twins").twins_at_s == 1
    channels = Channels("auto", {})
    for second in apart.seconds():
        channels.step(second)
        if channels.t_s == 200:
            assert channels.twins
            channels.set_twins(False)
    assert not channels.twins


@pytest.mark.parametrize(
    "name",
    [*(f"morphology/train{n}.fhr" for n in (40, 46, 55, 56)), "labours/example01.fhrm", "labours/example03.fhrm"],
)
def test_every_real_recording_with_a_second_channel_is_one_whole_fetus(data, name):
    recording = read_recording(data / name)
    result = run(recording)
    assert result.twins_at_s is None
    assert np.count_nonzero(result.rates[0]) > 0.9 * np.count_nonzero(recording.fhr1 + recording.fhr2)
