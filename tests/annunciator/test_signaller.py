"""The lamps and buzzer over time. gpiod's chip is a stand-in here; the image test drives an emulated one."""

import errno
from itertools import groupby
from types import SimpleNamespace

import gpiod
import pytest

from ctg_edge.annunciator.channel import Heartbeat, Output
from ctg_edge.annunciator.panel import RETRY_S, Panel
from ctg_edge.annunciator.signaller import Signaller
from ctg_edge.annunciator.signals import BURSTS, SELF_TEST
from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.settings import AnnunciatorSettings

RED, YELLOW, CYAN, BUZZER = 17, 27, 22, 23


class Chip:
    def __init__(self):
        self.label, self.on, self.presses, self.broken = "pinctrl-bcm2711", set(), 0, False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        pass

    def get_info(self):
        return SimpleNamespace(label=self.label)

    def request_lines(self, config, consumer):
        return self

    def set_values(self, values):
        self.on = {line for line, value in values.items() if value is gpiod.line.Value.ACTIVE}

    def wait_edge_events(self, timeout):
        if self.broken:
            raise OSError(errno.ENODEV, "No such device")
        return self.presses > 0

    def read_edge_events(self):
        events, self.presses = [None] * self.presses, 0
        return events

    def release(self):
        pass


class Speaker:
    def __init__(self):
        self.output, self.played, self.stops = Output(worked=True), [], 0

    def play(self, burst, now, volume_percent):
        self.played.append((now, burst))

    def step(self, now):
        pass

    def stop(self):
        self.stops += 1


@pytest.fixture
def chip(monkeypatch):
    chip = Chip()
    monkeypatch.setattr(gpiod, "Chip", lambda path: chip)
    return chip


@pytest.fixture
def rig(chip):
    speaker = Speaker()
    signaller = Signaller(speaker, Panel(AnnunciatorSettings()))

    def run(audible, visible, from_s, to_s, **more):
        """How often each line came on, in the order that they first did."""
        states = []
        for tick in range(from_s * 100, to_s * 100):
            signaller.step(Heartbeat(audible, visible, **more), tick / 100)
            states.append(chip.on)
        lines = dict.fromkeys(line for state in states for line in state)
        return {line: sum(on for on, _ in groupby(line in state for state in states)) for line in lines}

    return SimpleNamespace(run=run, speaker=speaker, signaller=signaller)


def test_self_test_beeps_once_and_shows_each_colour(rig, chip):
    rig.signaller.self_test(0)
    assert list(rig.run(None, None, 0, 10).items()) == [(RED, 1), (BUZZER, 1), (YELLOW, 1), (CYAN, 1)]
    assert rig.speaker.played == [(0, SELF_TEST)]
    assert not chip.on


def test_an_alarm_cuts_the_self_test_short_and_repeats(rig):
    rig.signaller.self_test(0)
    assert rig.run(Priority.HIGH, Priority.HIGH, 0, 12) == {RED: 24, BUZZER: 20}
    assert [burst for _, burst in rig.speaker.played] == [BURSTS[Priority.HIGH]] * 2


def test_a_rise_sounds_at_once_and_a_pause_leaves_the_lamp(rig):
    rig.run(Priority.LOW, Priority.LOW, 0, 1)
    rig.run(Priority.HIGH, Priority.HIGH, 1, 2)
    assert rig.speaker.played[-1] == (1, BURSTS[Priority.HIGH])
    assert rig.run(None, Priority.HIGH, 2, 12) == {RED: 20}
    assert (len(rig.speaker.played), rig.speaker.stops) == (2, 1)


def test_the_buzzer_stands_in_for_a_failed_speaker(rig):
    assert BUZZER not in rig.run(Priority.MEDIUM, Priority.MEDIUM, 0, 9)
    rig.speaker.output = Output(True, "unplugged")
    assert rig.run(Priority.MEDIUM, Priority.MEDIUM, 9, 15)[BUZZER] == 3


def test_the_buzzer_takes_over_at_once_and_not_at_the_next_burst(rig):
    rig.speaker.step = lambda now: now >= 2 and setattr(rig.speaker, "output", Output(True, "hangs"))
    assert BUZZER not in rig.run(Priority.LOW, Priority.LOW, 0, 2)
    assert rig.run(Priority.LOW, Priority.LOW, 2, 3)[BUZZER] == 1


def test_the_buzzer_sounds_while_the_speaker_has_yet_to_prove_itself_and_in_a_test(rig):
    assert rig.run(Priority.LOW, Priority.LOW, 0, 4, is_test=True)[BUZZER] == 1
    rig.speaker.output = Output()
    assert rig.run(Priority.MEDIUM, Priority.MEDIUM, 4, 8)[BUZZER] == 3


@pytest.mark.parametrize("verdict", [Output(True), Output(False, "no card")])
def test_the_self_test_at_start_up_waits_for_the_speaker(rig, verdict):
    rig.speaker.output = Output()
    rig.speaker.step = lambda now: now >= 2 and setattr(rig.speaker, "output", verdict)
    assert rig.run(None, None, 0, 2) == {}
    assert rig.run(None, None, 2, 20) == {RED: 1, BUZZER: 1, YELLOW: 1, CYAN: 1}


def test_a_sound_card_that_appears_late_gets_the_self_test(rig):
    rig.speaker.output = Output(False, "unplugged")
    rig.speaker.step = lambda now: now >= 5 and setattr(rig.speaker, "output", Output(True))
    rig.run(None, None, 0, 20)
    assert rig.speaker.played == [(5, SELF_TEST)]


def test_the_button_is_read_once(chip):
    panel, chip.presses = Panel(AnnunciatorSettings()), 2
    assert [panel.step(None, False, 0), panel.step(None, False, 0)] == [True, False]


def test_a_failed_chip_is_reported_and_taken_up_again(chip):
    panel = Panel(AnnunciatorSettings())
    panel.step("red", True, 0)
    chip.broken = True
    panel.step("red", True, 1)
    assert (panel.output, chip.on) == (Output(True, "/dev/gpiochip0: No such device"), set())
    chip.broken = False
    panel.step("red", False, 1 + RETRY_S)
    assert (panel.output, chip.on) == (Output(True), {RED})


@pytest.mark.parametrize(
    ("label", "settings", "fault"),
    [("INT34C5:00", {}, "not a Raspberry Pi"), ("pinctrl-rp1", {"red_line": 24}, "same line")],
)
def test_lines_that_should_not_be_driven_are_not(chip, label, settings, fault):
    panel, chip.label = Panel(AnnunciatorSettings(**settings)), label
    panel.step("red", True, 0)
    assert fault in panel.output.fault
    assert not chip.on
