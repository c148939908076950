"""The streams are built here from the service manuals' message table, not with the project's encoder."""

import random

import pytest

from ctg_edge.domain.trace import Channel, Second
from ctg_edge.link.messages import Identity, Marker, Note
from ctg_edge.link.protocols.coro115 import Decoder, encode
from tests.link.bench import ramp, samples

FHR1, TOCO, FHR2 = b"`", b"a", b"e"


def message(kind, value):
    return b"9" + kind + b"0%02d\x03" % value


def stream(seconds, order=(FHR1, FHR2, TOCO, TOCO)):
    """FHR1 counts up from 60 with each sample, and FHR2 from 61."""
    values = {FHR1: lambda n: 60 + n % 140, FHR2: lambda n: 61 + n % 140, TOCO: lambda n: n % 100}
    return [message(kind, values[kind](n)) for n in range(4 * seconds) for kind in order]


def flat(seconds, channel):
    return [bpm for second in seconds for bpm in getattr(second, channel).bpm]


def test_written_out_messages():
    quarter = bytes.fromhex("39603031343003 396530303003 396130323503 39613031323803")
    assert Decoder().feed(quarter * 4 + bytes.fromhex("39643003")) == [
        Second(Channel((140,) * 4), toco=(25,) * 4),
        Marker(),
    ]


@pytest.mark.parametrize(
    "order", [(FHR1, FHR2, TOCO, TOCO), (TOCO, FHR2, TOCO, FHR1), (FHR1, TOCO, TOCO), (FHR1,), (TOCO, TOCO, FHR2)]
)
def test_any_order_and_any_missing_channel(order):
    seconds = Decoder().feed(b"".join(stream(30, order)))
    assert len(seconds) == 30
    assert flat(seconds, "fhr1") == [60 + n if FHR1 in order else 0 for n in range(120)]
    assert flat(seconds, "fhr2") == [61 + n if FHR2 in order else 0 for n in range(120)]


def test_a_second_sent_channel_by_channel():
    batch = message(FHR1, 140) * 4 + message(TOCO, 20) * 8 + message(FHR2, 130) * 4
    assert samples(Decoder().feed(batch * 5)) == [((140,) * 4, (130,) * 4, (20,) * 4)] * 5


def test_a_channel_that_stops_and_returns():
    decoder = Decoder()
    seconds = decoder.feed(b"".join(stream(5) + stream(5, (FHR1, TOCO, TOCO)) + stream(5)))
    assert [any(second.fhr2.bpm) for second in seconds] == [True] * 5 + [False] * 5 + [True] * 5
    assert 0 not in flat(seconds, "fhr1")


@pytest.mark.parametrize("seed", range(3))
def test_lost_messages_cost_only_themselves(seed):
    rng = random.Random(seed)
    kept = [each for each in stream(600) if rng.random() > 0.002]
    seconds = Decoder().feed(b"".join(kept))
    assert len(seconds) >= 597
    rates = [bpm for bpm in flat(seconds, "fhr1") if bpm]
    assert rates == [int(each[3:-1]) for each in kept if each[1:2] == FHR1][: len(rates)]
    skews = [
        (b - a - 1 + 70) % 140 - 70
        for a, b in zip(flat(seconds, "fhr1"), flat(seconds, "fhr2"), strict=True)
        if a and b
    ]
    assert max(map(abs, skews)) <= 3


def test_an_impossible_value_keeps_its_place_as_no_signal():
    decoder = Decoder()
    rates = [140, 940, 14, 141] * 2
    assert flat(decoder.feed(b"".join(message(FHR1, bpm) for bpm in rates)), "fhr1") == [140, 0, 0, 141] * 2
    assert (decoder.frames, decoder.rejected) == (4, 4)


def test_a_lost_etx_spares_the_next_message():
    decoder = Decoder()
    assert decoder.feed(b"9`01409d0\x03") == [Marker()]
    assert decoder.rejected == 1


def test_samples_from_before_a_break_are_not_joined_to_those_after_it():
    decoder = Decoder()
    decoder.feed(message(FHR1, 70) * 3)
    decoder.interrupt()
    assert flat(decoder.feed(message(FHR1, 140) * 8), "fhr1") == [140] * 8


def test_modes_notes_movement_and_paper():
    wire = b"9b012\x039b012\x039g00\x039g01\x039g01\x039c0BP 120/80\r\n\x039f01\x03" + b"".join(stream(2))
    modes, paper, note, first, second = Decoder().feed(wire)
    assert modes == Identity("Corometrics", "115, modes 12")
    assert (paper, note) == (Note("The monitor is out of paper"), Note("BP 120/80"))
    assert (first.movement, second.movement) == (True, False)


def test_the_encoder_keeps_whole_rates_and_half_units_of_toco():
    assert samples(Decoder().feed(b"".join(map(encode, ramp(200))))) == samples(ramp(200))
    (second,) = Decoder().feed(encode(Second(Channel((140.25, 140.75, 12, 300)), toco=(127.5, 0, 0.5, 127))))
    assert (second.fhr1.bpm, second.toco) == ((140, 141, 0, 300), (127, 0, 0.5, 127))


@pytest.mark.parametrize("seed", range(3))
def test_fuzzed_streams_stay_in_range_and_recover(seed):
    rng, decoder, messages = random.Random(seed), Decoder(), []
    wire = bytearray(b"".join(stream(200)))
    for _ in range(2000):
        wire[rng.randrange(len(wire))] = rng.choice([rng.randrange(256), *b"9`aebcdfg01 \x03"])
    wire += rng.randbytes(3000) + b"".join(stream(10))
    for at in range(0, len(wire), 7):
        messages += decoder.feed(bytes(wire[at : at + 7]))
    assert messages == Decoder().feed(bytes(wire))
    for fhr1, fhr2, toco in samples(messages):
        assert all(bpm == 0 or 30 <= bpm <= 300 for bpm in fhr1 + fhr2)
        assert all(0 <= value <= 127 for value in toco)
    assert all(samples(messages)[-1][0])
