"""The real speaker and a real child, on a clock that the test moves."""

import shutil
import time
from contextlib import closing

import pytest

from ctg_edge.annunciator.channel import Output
from ctg_edge.annunciator.signals import BURSTS, SAMPLE_RATE_HZ, render
from ctg_edge.annunciator.speaker import OPENING_S, STALL_S, Speaker
from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.settings import AnnunciatorSettings
from tests.annunciator.card import until

LOW, MEDIUM, HIGH = (BURSTS[priority] for priority in (Priority.LOW, Priority.MEDIUM, Priority.HIGH))
HUNG = "the sound card does not take samples"


class Driven(Speaker):
    now = 0.0

    def tick(self):
        self.now += 0.05
        self.step(self.now)

    def run_until(self, condition):
        until(condition, self.tick)


@pytest.fixture
def speaker(card):
    with closing(Driven(AnnunciatorSettings())) as speaker:
        yield speaker


def test_the_device_is_opened_once_for_any_number_of_bursts_and_silences(speaker, card):
    speaker.run_until(lambda: speaker.output.works)
    for count in (1, 2):
        speaker.play(HIGH, speaker.now)
        speaker.tick()
        speaker.stop()
        speaker.play(LOW, speaker.now, 40)
        speaker.run_until(lambda count=count: card.played(LOW, 40) == count)
    assert (len(card.players), card.played(HIGH), speaker.output) == (1, 0, Output(worked=True))


@pytest.mark.parametrize("burst", [LOW, MEDIUM, HIGH, None], ids=["low", "medium", "high", "no alarm"])
@pytest.mark.parametrize("from_the_start", [False, True])
def test_a_player_that_hangs_is_a_fault_however_often_a_burst_begins(speaker, card, burst, from_the_start):
    if not from_the_start:
        speaker.run_until(lambda: speaker.output.works)
    card.hang()
    faults, limit_s = [], (OPENING_S if from_the_start else STALL_S) + 1
    for half_second in range(60):
        if burst:
            speaker.play(burst, speaker.now)
        speaker.step(speaker.now)
        faults += [speaker.output] * (half_second / 2 >= limit_s)
        speaker.now += 0.5
        time.sleep(0.002)
    assert set(faults) == {Output(not from_the_start, HUNG, hung=True)}


def test_a_card_that_comes_back_is_taken_up(speaker, card):
    card.unplug()
    speaker.run_until(lambda: speaker.output == Output(False, "No such device"))
    card.plug_in()
    speaker.play(LOW, speaker.now)
    speaker.run_until(lambda: speaker.output.works and card.played(LOW))


def test_a_player_that_complains_for_ever_is_not_left_to_block(speaker, card, tmp_path):
    (tmp_path / "aplay").write_text(f"#!/bin/sh\nyes underrun | head -c 200000 >&2\nexec cat >>{tmp_path}/heard\n")
    speaker.play(LOW, 0)
    speaker.run_until(lambda: card.played(LOW))
    assert speaker.output.fault is None


@pytest.mark.skipif(not shutil.which("aplay"), reason="needs alsa-utils")
def test_the_real_aplay_hands_the_samples_to_alsa_and_a_file_gets_them_in_real_time(tmp_path):
    out = tmp_path / "out.raw"
    with closing(Driven(AnnunciatorSettings(sound_device=f"file:'{out}',raw"))) as speaker:
        speaker.play(HIGH, 0)
        speaker.run_until(lambda: speaker.output.works and out.read_bytes().startswith(render(HIGH, 100)))
    assert out.stat().st_size / 2 / SAMPLE_RATE_HZ < speaker.now + 1
