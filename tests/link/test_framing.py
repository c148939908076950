"""The frames here are written out in other people's Series 50 code, or were worked by hand from the manual."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctg_edge.link.framing import Deframer, frame

AWKWARD = st.lists(st.sampled_from([0x10, 0x02, 0x03, 0x00, 0x43]), min_size=1, max_size=40).map(bytes)
GO = frame(b"G")


def bitwise_crc(data):
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 if crc & 0x8000 else crc << 1) & 0xFFFF
    return crc


@pytest.mark.parametrize(
    ("payload", "wire"),
    [
        (b"G", "10 02 47 10 03 42 1F"),
        (b"H", "10 02 48 10 03 6E 2E"),
        (b"?I", "10 02 3F 49 10 03 16 2C"),
        (b"?C", "10 02 3F 43 10 03 D1 ED"),
        (b"VA20", "10 02 56 41 32 30 10 03 2C 2F"),
    ],
)
def test_known_frames(payload, wire):
    assert frame(payload) == bytes.fromhex(wire)
    assert Deframer().feed(bytes.fromhex(wire)) == [payload]


@given(AWKWARD)
def test_the_crc_covers_every_byte_as_sent(payload):
    assert bitwise_crc(b"Check this message!") == 0x9E8F  # The manual's one printed value.
    assert bitwise_crc(frame(payload)) == 0


def test_a_crc_byte_may_be_anything_and_is_never_interpreted():
    payloads = [b"S" + number.to_bytes(2) for number in range(1 << 16)]
    assert {b"\x10\x02", b"\x10\x10", b"\x10\x03"} <= {frame(payload)[-2:] for payload in payloads}
    deframer = Deframer()
    assert deframer.feed(b"".join(map(frame, payloads))) == payloads
    assert deframer.rejected == 0


@given(AWKWARD)
def test_a_frame_cut_anywhere_never_takes_the_next_with_it(payload):
    whole = frame(payload)
    for cut in range(len(whole)):
        assert Deframer().feed(whole[:cut] + GO + GO)[-2:] == [b"G", b"G"]


@pytest.mark.parametrize(
    ("before", "rejected"),
    [
        (b"\x10", 0),
        (b"\x00\x00 between blocks", 0),
        (b"\x10\x02C\x10\x55", 1),
        (b"\x10\x02Copen", 1),
        (frame(b"C\x10\x02 and a false start")[:-1] + b"?", 1),
        (frame(b"N" * 513), 1),
        (frame(b""), 1),
        (b"\x10\x02" + b"x" * 5000, 1),
    ],
    ids=["stray", "idle", "escape", "open", "crc", "long", "empty", "endless"],
)
def test_damage_is_counted_once_and_passed(before, rejected):
    deframer = Deframer()
    assert deframer.feed(before + GO) == [b"G"]
    assert deframer.rejected == rejected


def test_the_longest_payload_passes():
    assert Deframer().feed(frame(b"\x10" * 512)) == [b"\x10" * 512]


def test_every_single_bit_error_is_refused():
    whole = frame(b"C\x10\x03\x10\x02 data")
    for bit in range(8 * len(whole)):
        damaged = (int.from_bytes(whole) ^ 1 << bit).to_bytes(len(whole))
        assert Deframer().feed(damaged + GO) == [b"G"]


@pytest.mark.parametrize("seed", range(5))
def test_fuzzed_streams_give_every_whole_frame_however_they_are_split(seed):
    rng = random.Random(seed)
    stream, intact = b"", []
    for number in range(400):
        payload = b"C%d" % number + bytes(rng.choices([0x10, 2, 3, 7], k=rng.randrange(30)))
        if rng.random() < 0.3:
            stream += frame(payload)[: rng.randrange(len(frame(payload)) - 2)]
        else:
            stream += bytes(rng.choices([0x10, 2, 3, 7], k=rng.randrange(4))) + frame(payload)
            intact.append(payload)
    whole, split, found, at = Deframer(), Deframer(), [], 0
    while at < len(stream):
        found += split.feed(stream[at : (at := at + rng.randint(1, 9))])
    assert found == whole.feed(stream) == intact
    assert split.rejected == whole.rejected
