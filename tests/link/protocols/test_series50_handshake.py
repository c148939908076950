"""The handshake against a model of the manual's monitor, in simulated time."""

from itertools import pairwise

import pytest

from ctg_edge.domain.trace import Second
from ctg_edge.link.framing import Deframer
from ctg_edge.link.messages import Fault, Identity
from ctg_edge.link.protocols.series50 import Handshake

TICKS_A_SECOND = 50
REPLY_TICKS = 30


class Ward:
    def __init__(self, *, auto_send=True, identifies=True):
        self.auto_send, self.identifies, self.connected, self.streaming = auto_send, identifies, True, False
        self.handshake, self.tick, self.replies = Handshake(), 0, []

    def run(self, duration_s):
        """The requests sent, each with its time, and the number of seconds received."""
        requests, seconds = [], 0
        for _ in range(round(duration_s * TICKS_A_SECOND)):
            self.tick += 1
            now_s = self.tick / TICKS_A_SECOND
            if self.streaming and self.tick % TICKS_A_SECOND == 0:
                self.say(Second())
            for message in [message for due, message in self.replies if due == self.tick and self.connected]:
                seconds += isinstance(message, Second)
                self.handshake.hear(message, now_s)
            for request in Deframer().feed(self.handshake.requests(now_s)):
                requests.append((now_s, request))
                if self.connected:
                    self.obey(request)
        return requests, seconds

    def say(self, message):
        self.replies.append((self.tick + REPLY_TICKS, message))

    def obey(self, request):
        if request == b"?I" and self.identifies:
            self.say(Identity("M1350A"))
        elif request == b"G":
            self.streaming = self.auto_send
        elif request == b"?C":
            self.streaming = False
            self.say(Second())


def names(requests):
    return [request for _, request in requests]


@pytest.mark.parametrize("identifies", [True, False])
def test_identity_then_go_and_nothing_more(identifies):
    requests, seconds = Ward(identifies=identifies).run(60)
    assert names(requests) == [b"?I", b"G"]
    assert seconds >= 58


@pytest.mark.parametrize(
    ("announcement", "expected"), [(Identity("M1350A"), [b"G"]), (Fault("503"), [b"?I", b"G"]), (None, [b"?I", b"G"])]
)
def test_a_monitor_that_stops_is_asked_again(announcement, expected):
    ward = Ward()
    ward.run(10)
    ward.streaming = False
    if announcement:
        ward.say(announcement)
    requests, seconds = ward.run(20)
    assert names(requests) == expected
    assert seconds >= (18 if announcement else 15)


@pytest.mark.parametrize("identifies", [True, False])
def test_a_monitor_that_ignores_go_is_polled_on_the_beat(identifies):
    ward = Ward(auto_send=False, identifies=identifies)
    ward.run(12)
    requests, seconds = ward.run(60)
    assert set(names(requests)) == {b"?C"}
    assert all(0.9 <= b - a <= 1.1 for (a, _), (b, _) in pairwise(requests))
    assert seconds == 60


@pytest.mark.parametrize("auto_send", [True, False])
@pytest.mark.parametrize("before_s", [0, 15])
def test_whenever_an_outage_ends_the_monitor_returns_to_its_own_mode(auto_send, before_s):
    for outage_s in (20 + quarter / 4 for quarter in range(28)):
        ward = Ward(auto_send=auto_send)
        ward.run(before_s)
        ward.connected = ward.streaming = False
        ward.run(outage_s)
        ward.connected = True
        ward.run(12)
        requests, seconds = ward.run(10)
        assert set(names(requests)) == (set() if auto_send else {b"?C"})
        assert seconds == 10
