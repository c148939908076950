"""The alarm test, the volume and the button, with a stand-in for the annunciator's process."""

from contextlib import closing
from types import SimpleNamespace

import pytest

from ctg_edge.annunciator import follower
from ctg_edge.annunciator.channel import Heartbeat
from ctg_edge.annunciator.follower import TEST_STEP_S, AnnunciatorFollower
from ctg_edge.annunciator.signals import BURSTS
from ctg_edge.annunciator.speaker import LATENCY_S
from ctg_edge.annunciator.volume import FILE_NAME
from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.commands import Acknowledge, SetVolume, SoundAlarms
from ctg_edge.domain.follower import Wiring
from ctg_edge.domain.settings import AnnunciatorSettings, Settings
from ctg_edge.domain.state import State

LOW, MEDIUM, HIGH = Priority.LOW, Priority.MEDIUM, Priority.HIGH


@pytest.fixture
def box(tmp_path, monkeypatch):
    box = SimpleNamespace(now=0.0, pressed=False, demand=None, submitted=[])

    def announce(_, *demand, is_test):
        box.demand = Heartbeat(*demand, is_test)
        return box.pressed

    def start(**settings):
        wiring = Wiring(Settings(annunciator=AnnunciatorSettings(**settings)), str(tmp_path), box.submitted.append)
        box.follower = AnnunciatorFollower(wiring)
        return closing(box.follower)

    def publish(audible=None, shown=()):
        alarms = tuple(SimpleNamespace(priority=priority) for priority in shown)
        state = box.follower.add_to(State(audible=audible, alarms=alarms))
        box.follower.publish(state)
        return state

    monkeypatch.setattr(follower.Annunciator, "announce", announce)
    monkeypatch.setattr(follower, "time", SimpleNamespace(monotonic=lambda: box.now))
    box.start, box.publish = start, publish
    return box


def test_the_lamp_shows_the_highest_alarm_and_the_button_acknowledges(box):
    with box.start():
        box.pressed = True
        box.publish(MEDIUM, shown=(MEDIUM, HIGH))
    assert (box.demand, box.submitted) == (Heartbeat(MEDIUM, HIGH, 100), [Acknowledge()])


def test_an_alarm_test_plays_each_priority_once(box):
    with box.start():
        box.follower.obey(SoundAlarms())
        for priority in (LOW, MEDIUM, HIGH, None):
            assert box.publish().alarm_test is priority
            assert box.demand == Heartbeat(priority, priority, 100, is_test=priority is not None)
            box.now += TEST_STEP_S
    assert all(each.onsets_s[-1] + each.pulse_s + LATENCY_S < TEST_STEP_S < each.period_s for each in BURSTS.values())


def test_a_real_alarm_ends_the_test_at_once_and_for_good(box):
    with box.start():
        box.follower.obey(SoundAlarms())
        box.now = 2 * TEST_STEP_S
        assert box.publish(LOW, shown=(LOW,)).alarm_test is None
        assert box.demand == Heartbeat(LOW, LOW, 100)
        assert box.publish().alarm_test is None


def test_the_button_ends_a_test_and_acknowledges_nothing(box):
    with box.start():
        box.follower.obey(SoundAlarms())
        box.pressed = True
        box.publish(shown=(HIGH,))
        box.pressed = False
        box.publish(shown=(HIGH,))
    assert (box.demand, box.submitted) == (Heartbeat(None, HIGH, 100), [])


@pytest.mark.parametrize(("site", "asked", "given"), [(100, 70, 70), (100, 0, 40), (30, 0, 30), (30, 100, 100)])
def test_the_volume_keeps_to_the_floor_and_outlasts_a_restart(box, site, asked, given):
    with box.start(volume_percent=site):
        box.follower.obey(SetVolume(asked))
        assert box.publish().volume_percent == box.demand.volume_percent == given
    with box.start(volume_percent=site):
        state = box.publish()
    assert (state.volume_percent, state.min_volume_percent) == (given, min(site, 40))


@pytest.mark.parametrize(("settings", "given"), [({"volume_percent": 90}, 90), ({"min_volume_percent": 60}, 60)])
def test_new_settings_overrule_a_chosen_volume(box, settings, given):
    with box.start():
        box.follower.obey(SetVolume(50))
    with box.start(**settings):
        assert box.publish().volume_percent == given


def test_a_volume_that_cannot_be_kept_is_still_in_force(box, tmp_path, caplog):
    (tmp_path / FILE_NAME).write_text('{"percent": 5')
    with box.start():
        assert box.publish().volume_percent == 100
        (tmp_path / FILE_NAME).unlink()
        (tmp_path / FILE_NAME).mkdir()
        box.follower.obey(SetVolume(50))
        assert box.publish().volume_percent == 50
    assert "will not outlast a restart" in caplog.text
