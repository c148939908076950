"""The `S` payloads were reported from a Corometrics 250cx by the ICE_PLANT project. The other frames were worked
from the manual's tables, independently of this codec."""

import random

import pytest

from ctg_edge.domain.trace import Channel, Second, Source, TocoSource
from ctg_edge.link.framing import frame
from ctg_edge.link.messages import BloodPressure, Fault, Identity, Marker, Note, Saturation, Temperature
from ctg_edge.link.protocols.series50 import Decoder, encode

C_FRAME = bytes.fromhex(
    "1002 43 8001 4230 4A31 221010 0000 4208 4208 4208 4208 4140 4140 4140 4140 1010 03 1010 02 2260 08 00 1003 ADCE"
)
BLOCKS = [
    ("1002 4D4D 1003 65F1", Marker(), "Mark"),
    ("1002 46353033 1003 1613", Fault("503"), "Monitor fault 503"),
    (
        "1002 49 4D3133353041 413230 412E30332E3030 33303139473130303130 1003 9AB9",
        Identity("M1350A", "A20", "A.03.00", "3019G10010"),
        "Monitor M1350A 3019G10010, software A.03.00, protocol A20",
    ),
    ("1002 4E02 5043 546869732069732061206E6F74652E 1003 6FB1", Note("This is a note.", "PC"), "PC: This is a note."),
    ("1002 50 0078 0050 005D 0120 1003 9E2F", BloodPressure(120, 80, 93, 72), "BP 120/80 (93) mmHg, pulse 72"),
    ("1002 5478 1003 A374", Temperature(37.0), "Temperature 37.0 °C"),
    ("1002 53BE0154 1003 C51F", Saturation(95, 85), "SpO2 95%, pulse 85"),
    ("1002 53BC0138 1003 6F96", Saturation(94, 78), "SpO2 94%, pulse 78"),
    ("1002 53B2021C 1003 61E4", Saturation(89, 135), "SpO2 89%, pulse 135"),
]


def decode(payload):
    return Decoder().feed(frame(payload))


def c_block(status="0000", fhr1="4230" * 4, mhr="0000" * 4, modes="2000", toco_mode="08"):
    return decode(b"C" + bytes.fromhex(status + fhr1 + "0000" * 4 + mhr + "00EEFF01" + modes + toco_mode))[0]


@pytest.mark.parametrize(("wire", "message", "text"), BLOCKS)
def test_each_block_both_ways(wire, message, text):
    assert Decoder().feed(bytes.fromhex(wire)) == [message]
    assert encode(message) == bytes.fromhex(wire)
    assert message.describe() == text


def test_a_c_block_with_a_false_end_and_a_false_start():
    assert Decoder().feed(C_FRAME) == [
        Second(
            Channel((140, 140.25, 132, 0), Source.ULTRASOUND, (2, 2, 1, 0)),
            Channel((130,) * 4, Source.ULTRASOUND),
            Channel((80,) * 4, Source.MATERNAL_ECG),
            (8, 1.5, 8, 1),
            TocoSource.EXTERNAL,
            movement=True,
            status=0x8001,
        )
    ]


def test_a_second_survives_the_wire():
    second = Second(
        Channel((300, 0.25, 0, 4), Source.SCALP_ECG, (0, 1, 2, 2), inoperative=True),
        toco=(0, 127.5, 8, 1),
        toco_source=TocoSource.INTRAUTERINE,
        movement=True,
        coincidence=True,
        status=0x8102,
    )
    assert Decoder().feed(encode(second)) == [second]


def test_a_34_byte_block_with_the_modes_that_a_real_an24_sends():
    second = c_block(fhr1="4000" * 4, mhr="5950" * 4, modes="4160")
    assert (second.fhr1.source, second.fhr2.source, second.mhr.source) == (2, 0, 3)
    assert second.fhr1.bpm == (0,) * 4
    assert second.mhr.bpm == (84,) * 4
    assert second.toco == (0, 119, 127.5, 0.5)
    assert not second.movement


def test_flags_and_reserved_codes():
    assert c_block(status="0100").coincidence
    assert not c_block(status="FEFF").coincidence
    assert c_block(status="0002").fhr1.bpm == (140,) * 4, "the twin offset is recorded, never subtracted"
    second = c_block(fhr1="44B0 44B1 6230 5230", modes="B110", toco_mode="02")
    assert second.fhr1 == Channel((300, 0, 140, 140), Source.UNKNOWN, (2, 2, 0, 2), inoperative=True)
    assert (second.fhr2.inoperative, second.mhr.inoperative, second.movement) == (True, True, False)
    assert second.toco_source is TocoSource.UNKNOWN


def test_a_pulse_that_cannot_be_measured_is_unknown():
    assert Decoder().feed(bytes.fromhex("1002 50 0078 0050 005D FFFF 1003 EA9D")) == [BloodPressure(120, 80, 93)]
    assert decode(b"S\xbe\0\0") == [Saturation(95)]


def test_text_from_the_wire_is_made_printable():
    assert decode(b"N\0\x1b[2Jhi\xff") == [Note("?[2Jhi?")]


@pytest.mark.parametrize(
    ("payload", "frames"), [(b"Z123", 1), (b"MX", 1), (b"N02ANprivate", 1), (b"C" + bytes(32), 0), (b"T", 0)]
)
def test_unknown_blocks_are_ignored_and_short_ones_rejected(payload, frames):
    decoder = Decoder()
    assert decoder.feed(frame(payload)) == []
    assert (decoder.frames, decoder.rejected) == (frames, 1 - frames)


def test_fuzzed_payloads_with_a_good_crc_stay_in_range():
    rng, decoder, seconds = random.Random(0), Decoder(), 0
    for _ in range(5000):
        for message in decoder.feed(frame(bytes([rng.choice(b"CCIMNFPST")]) + rng.randbytes(rng.randrange(45)))):
            if isinstance(message, Second):
                seconds += 1
                assert all(0 <= bpm <= 300 for bpm in message.fhr1.bpm + message.fhr2.bpm + message.mhr.bpm)
            else:
                assert message.describe().isprintable()
    assert seconds > 100
    assert decoder.frames + decoder.rejected == 5000
