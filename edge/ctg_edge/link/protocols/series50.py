"""The HP/Philips Series 50 protocol (Programmer's Guide M1350-9074S): its blocks both ways, and its handshake."""

import math
import struct
from collections.abc import Callable
from enum import Enum, auto

from ctg_edge.domain.trace import Channel, Second, Source, TocoSource
from ctg_edge.link.framing import START, Deframer, frame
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
from ctg_edge.link.protocols.protocol import SILENCE_S, LineFormat, Request, SerialProtocol

ASK_IDENTITY = b"?I"
ASK_SECOND = b"?C"
GO = b"G"
HALT = b"H"
_REQUESTS = {ASK_IDENTITY: Request.IDENTIFY, ASK_SECOND: Request.SEND_ONE_SECOND, GO: Request.START, HALT: Request.STOP}

IDENTITY_WAIT_S = 0.75
GO_WAIT_S = 2.0
GO_ATTEMPTS = 2
POLL_PERIOD_S = 1.0
POLL_SLACK_S = 0.05
"""Polls must arrive 900 to 1100 ms apart. One this late is made up for by the next; a later one resets the beat."""
AUTO_SEND_PROOF_S = 3
"""Fewer blocks than this after a `G` could be late answers to polls."""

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


class Step(Enum):
    START = auto()
    IDENTIFYING = auto()
    AUTO_SEND = auto()
    TRYING_POLL = auto()
    POLLING = auto()


class Handshake:
    """`?I`, then `G`; round again after silence, a fault or a restart; `?C` for a monitor that ignores `G`.

    Any `?C` cancels auto-send, and a monitor that comes back from an outage may hear the trial poll first. So an
    answer to it leads to polling only if the monitor is known to have heard, and ignored, the `G`s before it.
    """

    def __init__(self) -> None:
        self.step = Step.START
        self.due_s = -math.inf
        """When `requests` next has something to send."""
        self._goes_left = 0
        self._seconds_since_go = 0
        self._heard_go = False
        self._has_auto_sent = False
        self._latest_second_s = -math.inf

    def hear(self, message: Message, now_s: float) -> None:
        if isinstance(message, Second):
            self._latest_second_s = now_s
            self._hear_second(now_s)
        elif isinstance(message, Identity):
            # Asked for or not, it may come from a monitor that has just restarted with auto-send off.
            self._start_auto_send(now_s, heard=not self._has_auto_sent)
        elif isinstance(message, Fault):
            self.step, self.due_s = Step.START, now_s

    def requests(self, now_s: float) -> bytes:
        """The bytes to send now, if any."""
        if now_s < self.due_s:
            return b""
        if self.step is Step.IDENTIFYING:
            self._start_auto_send(now_s, heard=False)
        if self.step is Step.AUTO_SEND and self._goes_left:
            self._goes_left -= 1
            self._seconds_since_go = 0
            return self._send(GO, Step.AUTO_SEND, now_s + GO_WAIT_S)
        if self.step is Step.AUTO_SEND and not self._seconds_since_go:
            return self._send(ASK_SECOND, Step.TRYING_POLL, now_s + POLL_PERIOD_S)
        if self.step is Step.POLLING and now_s - self._latest_second_s < SILENCE_S:
            beat_s = self.due_s if now_s - self.due_s < POLL_SLACK_S else now_s
            return self._send(ASK_SECOND, Step.POLLING, beat_s + POLL_PERIOD_S)
        return self._send(ASK_IDENTITY, Step.IDENTIFYING, now_s + IDENTITY_WAIT_S)

    def _hear_second(self, now_s: float) -> None:
        if self.step is Step.AUTO_SEND and self._goes_left < GO_ATTEMPTS:
            self._goes_left = 0
            self._seconds_since_go += 1
            self._has_auto_sent |= self._seconds_since_go >= AUTO_SEND_PROOF_S
            self.due_s = now_s + SILENCE_S
        elif self.step is Step.TRYING_POLL and self._heard_go:
            self.step, self._has_auto_sent = Step.POLLING, False
        elif self.step is Step.TRYING_POLL:
            self._start_auto_send(now_s, heard=True)

    def _start_auto_send(self, now_s: float, *, heard: bool) -> None:
        self.step, self.due_s = Step.AUTO_SEND, now_s
        self._goes_left, self._heard_go = GO_ATTEMPTS, heard

    def _send(self, request: bytes, step: Step, due_s: float) -> bytes:
        self.step, self.due_s = step, due_s
        return frame(request)


class RequestDecoder:
    def __init__(self) -> None:
        self._deframer = Deframer()

    def feed(self, data: bytes) -> list[Request]:
        return [_REQUESTS[payload] for payload in self._deframer.feed(data) if payload in _REQUESTS]


PROTOCOL = SerialProtocol(
    title="Series 50",
    # The guide has only 1200 baud. A Corometrics that speaks this protocol can be set faster.
    formats=tuple(LineFormat(baud) for baud in (1200, 2400, 4800, 9600, 19200)),
    decoder=Decoder,
    encode=encode,
    has_checksum=True,
    frame_start=START,
    handshake=Handshake,
    request_decoder=RequestDecoder,
)
