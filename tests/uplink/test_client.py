"""The uplink's real process, against python-hl7's server."""

import os
import signal
from contextlib import closing

import pytest

from ctg_edge.domain.follower import Follower, Wiring
from ctg_edge.domain.settings import Hl7Settings, Settings
from ctg_edge.domain.state import Remark
from ctg_edge.uplink import client
from ctg_edge.uplink.calls import MOST_CALLS
from tests.screen.client import until
from tests.uplink.receiver import REFUSED_WORD, phase, values
from tests.uplink.room import FALL, Room


@pytest.fixture
def make(tmp_path, receiver):
    wiring = Wiring(Settings(hl7=Hl7Settings(receiver.address)), str(tmp_path), print)
    return lambda: closing(client.uplink(wiring))


def problem(uplink):
    return "".join(fault.detail for fault in uplink.faults() if fault.id == "uplink_failed")


def note(room, text):
    room.follower.add_entry(Remark(room.state.t_s, "note", text))
    room.set()


def notes(receiver):
    return [text for message in receiver.messages() for text in values(message, "note")]


def test_a_box_with_no_link_set_up_starts_nothing(tmp_path):
    assert type(client.uplink(Wiring(Settings(), str(tmp_path), print))) is Follower


def test_messages_outlast_a_frozen_and_a_dead_receiver_and_a_restart_in_order(make, receiver):
    with make() as uplink:
        uplink.start()
        room = Room(uplink)
        room.alarm(FALL, shown=[FALL])
        note(room, "1")
        until(lambda: notes(receiver) == ["1"])
        assert not problem(uplink)
        receiver.freeze()
        note(room, "2")
        assert until(lambda: problem(uplink)) == "HL7 receiver: no acknowledgement"
        receiver.close()
        note(room, "3")
    with make() as room.follower:
        room.follower.start()
        note(room, REFUSED_WORD)
        room.alarm(shown=[])
        note(room, "4")
        receiver.start()
        until(lambda: "4" in notes(receiver))
        assert "rejected a message (AR)" in until(lambda: problem(room.follower))
    assert notes(receiver) == ["1", "2", "3", "4"]
    assert list(filter(None, map(phase, receiver.messages()))) == ["start", "continue", "end"]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_process_that_dies_or_freezes_is_replaced(make, receiver, monkeypatch, number):
    monkeypatch.setattr(client, "QUIET_S", 2.0)
    with make() as uplink:
        uplink.start()
        room = Room(uplink)
        note(room, "before")
        until(lambda: notes(receiver))
        os.kill(pid := uplink.pid, number)
        until(lambda: uplink.pid != pid)
        note(room, "after")
        until(lambda: notes(receiver) == ["before", "after"])
    with pytest.raises(ProcessLookupError):
        os.kill(uplink.pid, 0)


def test_the_loop_never_waits_and_the_queue_is_bounded_when_nothing_takes_from_it(make):
    with make() as uplink:
        Room(uplink).play(MOST_CALLS + 1, publishing=False)
        assert len(uplink.calls) == MOST_CALLS
        uplink.calls.clear()
        uplink.start()
        assert "fell behind" in until(lambda: problem(uplink))
