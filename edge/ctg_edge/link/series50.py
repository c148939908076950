"""Blocks of the HP/Philips Series 50 protocol (Programmer's Guide M1350-9074S), in both directions."""

import struct
from collections.abc import Callable

from ctg_edge.domain.trace import Channel, Second, Source, TocoSource
from ctg_edge.link.framing import Deframer, frame
from ctg_edge.link.messages import (
    BloodPressure,
    Fault,
    Identity,
    Marker,
    Message,
    Note,
    Saturation,
    Temperature,
    printable,
)

ASK_IDENTITY = b"?I"
ASK_SECOND = b"?C"
GO = b"G"
HALT = b"H"

MONITOR_ON = 0x8000
COINCIDENCE = 0x0100

_RATE_MASK = 0x07FF
_MAX_RATE_QUARTERS = 1200
_MOVEMENT_MASK = 0x1800
_MOVEMENT = 0x0800
_QUALITY_SHIFT = 13
_PULSE_UNKNOWN = (0x0000, 0xFFFF)
_LOWEST_CELSIUS = 25.0

# The 35th byte, fetal SpO2, is left out by some senders and is not used.
_SECOND = struct.Struct(">xH12H4BHB")
_IDENTITY_FIELDS = ((1, 7), (7, 10), (10, 17), (17, 27))
_PRESSURE = struct.Struct(">x4H")
_SATURATION = struct.Struct(">xBH")

_BPM = tuple(quarters / 4 if quarters <= _MAX_RATE_QUARTERS else 0.0 for quarters in range(_RATE_MASK + 1))
_QUALITY = (0, 1, 2, 0) * 2
"""By a sample's top three bits. The reserved code reads as red."""
_SOURCES = tuple(next((source for source in Source if source == code), Source.UNKNOWN) for code in range(8))
_TOCO_SOURCES = tuple(next((each for each in TocoSource if each == code), TocoSource.UNKNOWN) for code in range(8))


def _channel(words: tuple[int, ...], mode: int) -> Channel:
    a, b, c, d = words
    shift = _QUALITY_SHIFT
    return Channel(
        (_BPM[a & _RATE_MASK], _BPM[b & _RATE_MASK], _BPM[c & _RATE_MASK], _BPM[d & _RATE_MASK]),
        _SOURCES[mode >> 1 & 7],
        (_QUALITY[a >> shift], _QUALITY[b >> shift], _QUALITY[c >> shift], _QUALITY[d >> shift]),
        mode & 1 == 1,
    )


def _second(payload: bytes) -> Second:
    fields = _SECOND.unpack_from(payload)
    status, fhr1, modes = fields[0], fields[1:5], fields[17]
    return Second(
        _channel(fhr1, modes >> 12),
        _channel(fields[5:9], modes >> 8),
        _channel(fields[9:13], modes >> 4),
        (fields[13] / 2, fields[14] / 2, fields[15] / 2, fields[16] / 2),
        _TOCO_SOURCES[fields[18] >> 1 & 7],
        _MOVEMENT in [word & _MOVEMENT_MASK for word in fhr1],
        status & COINCIDENCE != 0,
        status,
    )


def _pulse_bpm(quarters: int) -> float | None:
    return None if quarters in _PULSE_UNKNOWN else quarters / 4


def _pressure(payload: bytes) -> BloodPressure:
    systolic, diastolic, mean, pulse = _PRESSURE.unpack_from(payload)
    return BloodPressure(systolic, diastolic, mean, _pulse_bpm(pulse))


def _saturation(payload: bytes) -> Saturation:
    halves, pulse = _SATURATION.unpack_from(payload)
    return Saturation(halves / 2, _pulse_bpm(pulse))


def _note(payload: bytes) -> Note | None:
    text_start = 2 + payload[1]
    if text_start > len(payload):
        return None  # A maker's private message: the AN24 puts ASCII digits where the length belongs.
    return Note(printable(payload[text_start:]), printable(payload[2:text_start]))


_READERS: dict[int, Callable[[bytes], Message | None]] = {
    ord("C"): _second,
    ord("I"): lambda payload: Identity(*(printable(payload[a:b]) for a, b in _IDENTITY_FIELDS)),
    ord("M"): lambda payload: Marker() if payload.startswith(b"MM") else None,
    ord("N"): _note,
    ord("F"): lambda payload: Fault(printable(payload[1:4])),
    ord("P"): _pressure,
    ord("S"): _saturation,
    ord("T"): lambda payload: Temperature(round(_LOWEST_CELSIUS + payload[1] / 10, 1)),
}


class Decoder:
    """Bytes from the monitor in, messages out. A block of unknown type counts as a frame and is ignored."""

    def __init__(self) -> None:
        self.frames = 0
        self._too_short = 0
        self._deframer = Deframer()

    @property
    def rejected(self) -> int:
        return self._deframer.rejected + self._too_short

    def feed(self, data: bytes) -> list[Message]:
        messages = []
        for payload in self._deframer.feed(data):
            reader = _READERS.get(payload[0])
            try:
                message = reader(payload) if reader else None
            except (struct.error, IndexError):
                self._too_short += 1
                continue
            self.frames += 1
            if message is not None:
                messages.append(message)
        return messages

    def interrupt(self) -> None:
        """Nothing to forget: the CRC already keeps the two sides of a break from joining."""


def _words(channel: Channel, flags: int = 0) -> list[int]:
    return [
        round(bpm * 4) | quality << _QUALITY_SHIFT | flags
        for bpm, quality in zip(channel.bpm, channel.quality, strict=True)
    ]


def _mode(channel: Channel) -> int:
    return channel.source << 1 | channel.inoperative


def _second_payload(second: Second) -> bytes:
    packed = _SECOND.pack(
        second.status | MONITOR_ON | (COINCIDENCE if second.coincidence else 0),
        *_words(second.fhr1, _MOVEMENT if second.movement else 0),
        *_words(second.fhr2),
        *_words(second.mhr),
        *[round(toco * 2) for toco in second.toco],
        _mode(second.fhr1) << 12 | _mode(second.fhr2) << 8 | _mode(second.mhr) << 4,
        second.toco_source << 1,
    )
    return b"C" + packed[1:] + b"\0"


def _ascii(text: str) -> bytes:
    return text.encode("ascii", "replace")


def _payload(message: Message) -> bytes:
    match message:
        case Second():
            return _second_payload(message)
        case Identity(model, protocol, software, serial):
            fields = zip((model, protocol, software, serial), _IDENTITY_FIELDS, strict=True)
            return b"I" + b"".join(_ascii(text).ljust(b - a)[: b - a] for text, (a, b) in fields)
        case Marker():
            return b"MM"
        case Note(text, author):
            return b"N" + bytes([len(author)]) + _ascii(author + text)
        case Fault(code):
            return b"F" + _ascii(code)
        case BloodPressure(systolic, diastolic, mean, pulse_bpm):
            return b"P" + _PRESSURE.pack(systolic, diastolic, mean, round((pulse_bpm or 0) * 4))[1:]
        case Saturation(percent, pulse_bpm):
            return b"S" + _SATURATION.pack(round(percent * 2), round((pulse_bpm or 0) * 4))[1:]
        case Temperature(celsius):
            return b"T" + bytes([round((celsius - _LOWEST_CELSIUS) * 10)])


def encode(message: Message) -> bytes:
    """The frame in which a monitor sends this message."""
    return frame(_payload(message))
