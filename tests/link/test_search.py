"""The search against monitors on a simulated cable, in simulated time. A wrong format garbles the bytes both ways."""

import random

import pytest

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.link.conversation import Candidate, candidates
from ctg_edge.link.messages import Identity, Marker
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.link.protocols.protocol import LineFormat, Request
from ctg_edge.link.search import Search
from hil_tests.uart import misread

TICKS_A_SECOND = 10
SECOND = Second(Channel((142.0,) * 4), toco=(20.0,) * 4)
EVERY_WAY = candidates(LinkSettings(protocol="auto"))
SERIES50, CORO115 = EVERY_WAY[:2]
EVEN = Candidate("coro115", LineFormat(9600, 7, "even"))


def with_parity(byte, parity):
    return byte & 0x7F | ((byte & 0x7F).bit_count() + (parity == "odd")) % 2 << 7


def over_the_cable(data, sender, reader):
    """Seven bits and a parity bit fill the same frame as eight bits. Linux reads a parity error as a zero."""
    if sender.parity != "none":
        data = bytes(with_parity(byte, sender.parity) for byte in data)
    if sender.baud != reader.baud:
        data = misread(data, sender.baud, reader.baud)
    if reader.parity != "none":
        data = bytes(byte & 0x7F if byte == with_parity(byte, reader.parity) else 0 for byte in data)
    return data


class Room:
    def __init__(self, **settings):
        self.search, self.tick, self.written = Search(LinkSettings(protocol="auto", **settings)), 0, b""
        self.search.begin(0)
        self.plug(None)

    def plug(self, way, auto_send=True, already_sending=False):
        self.way, self.auto_send, self.protocol = way, auto_send, way and PROTOCOLS[way.protocol]
        self.requests = way and self.protocol.on_request and self.protocol.request_decoder()
        self.sending = already_sending or not self.requests

    def run(self, seconds):
        """The seconds of trace that came out."""
        messages = []
        for _ in range(seconds * TICKS_A_SECOND):
            self.tick += 1
            asked = self.search.requests(self.tick / TICKS_A_SECOND)
            self.written += asked
            if self.way and (sent := self.reply(over_the_cable(asked, self.search.format, self.way.format))):
                heard = over_the_cable(sent, self.way.format, self.search.format)
                messages += self.search.feed(heard, self.tick / TICKS_A_SECOND)
        return [message for message in messages if isinstance(message, Second)]

    def reply(self, asked):
        said = [SECOND] if self.sending and self.tick % TICKS_A_SECOND == 0 else []
        for request in self.requests.feed(asked) if self.requests else ():
            if request is Request.IDENTIFY:
                said.append(Identity("M1350A"))
            else:
                self.sending = request is Request.START and self.auto_send
                said += [SECOND] * (request is Request.SEND_ONE_SECOND)
        return b"".join(map(self.protocol.encode, said))

    def seconds_to_find(self):
        """Until the first of 15 true seconds in a row."""
        waited_s = next(
            t_s for t_s in range(1, 120) if rates(self.run(1)) == [142] and self.search.candidate == self.way
        )
        assert rates(self.run(15)) == [142] * 15
        return waited_s


def rates(seconds):
    return [second.fhr1.bpm[0] for second in seconds]


@pytest.mark.parametrize("way", EVERY_WAY, ids=str)
def test_each_way_that_a_monitor_can_be_set_is_found(way):
    room = Room()
    room.plug(way)
    assert room.seconds_to_find() <= {SERIES50: 1, CORO115: 4}.get(way, 20)
    assert room.search.counts[1] == 0


@pytest.mark.parametrize("way", [way for way in EVERY_WAY if way.protocol == "series50"], ids=str)
def test_a_monitor_that_must_be_polled_is_found(way):
    room = Room()
    room.plug(way, auto_send=False)
    assert room.seconds_to_find() <= 25


@pytest.mark.parametrize("first", [SERIES50, CORO115, EVEN], ids=str)
@pytest.mark.parametrize("then", EVERY_WAY, ids=str)
def test_it_is_found_again_when_the_monitor_is_changed(first, then):
    room = Room()
    room.plug(first)
    room.seconds_to_find()
    room.plug(then)
    assert room.seconds_to_find() <= 45


@pytest.mark.parametrize("away_s", range(1, 60, 3))
def test_a_monitor_that_comes_back_is_read_within_seconds(away_s):
    room = Room()
    room.plug(SERIES50)
    room.seconds_to_find()
    room.plug(None)
    room.run(away_s)
    room.plug(SERIES50)
    assert room.seconds_to_find() <= 6


def test_the_wrong_parity_lets_a_blank_channel_through_and_is_not_taken_for_a_find():
    half_read = over_the_cable(PROTOCOLS["coro115"].encode(SECOND) * 5, EVEN.format, CORO115.format)
    assert set(rates(PROTOCOLS["coro115"].decoder().feed(half_read))) == {0}
    room = Room()
    room.plug(EVEN)
    assert set(rates(room.run(40))) == {142}


def test_noise_is_never_taken_for_a_monitor():
    room, noise = Room(), random.Random(0)
    for t_s in range(600):
        room.search.requests(t_s)
        assert room.search.feed(noise.randbytes(1000), t_s) == []
    assert (room.search.candidate, room.search.counts) == (None, (0, 0))


def test_a_mark_from_just_before_the_find_is_kept():
    search, encode = Room().search, PROTOCOLS["coro115"].encode
    assert search.feed(encode(Marker()), 0) == []
    assert search.feed(encode(SECOND), 1)[0] == Marker()


@pytest.mark.parametrize("way", EVERY_WAY, ids=str)
def test_listening_only_finds_a_monitor_that_is_sending_without_a_byte_written(way):
    room = Room(listen_only=True)
    room.run(30)
    room.plug(way, already_sending=True)
    assert (room.seconds_to_find() <= 25, room.written) == (True, b"")


def test_a_baud_rate_or_parity_in_the_settings_narrows_the_search():
    assert {way.format.baud for way in candidates(LinkSettings(protocol="auto", baud=600))} == {600}
    assert {way.format.parity for way in candidates(LinkSettings(protocol="auto", parity="odd"))} == {"odd"}
