"""GE Corometrics 115 in update mode: `'9' | type | '0' | ASCII data | ETX`, one sample a message, no checksum."""

import re
from enum import IntEnum

from ctg_edge.domain.trace import SAMPLE_HZ, Channel, Samples, Second
from ctg_edge.link.messages import Identity, Marker, Message, Note, printable
from ctg_edge.link.protocols.protocol import LineFormat, SerialProtocol


class Type(IntEnum):
    FHR1 = 0x60
    TOCO = 0x61
    MODES = 0x62
    NOTE = 0x63
    MARK = 0x64
    FHR2 = 0x65
    MOVEMENT = 0x66
    RECORDER = 0x67


ETX = b"\x03"
TOCO_PEN_LIFTED = 128
LOWEST_BPM = 30
HIGHEST_BPM = 300
_MAX_MESSAGE_BYTES = 256
_SAMPLES_A_SECOND: dict[int, int] = {Type.FHR1: SAMPLE_HZ, Type.FHR2: SAMPLE_HZ, Type.TOCO: 2 * SAMPLE_HZ}
_NO_SAMPLE: dict[int, int] = {Type.FHR1: 0, Type.FHR2: 0, Type.TOCO: TOCO_PEN_LIFTED}
_MOST_AHEAD_S = 1.25

# Anchored at the end alone, so that a message survives noise before it, or the loss of the previous ETX.
_MESSAGE = re.compile(rb"9(?:[`ae]0 {0,2}\d{1,3}|b0[ -~]{2}|c0[ -~\r\n]*|d0|f0[0124]|g0[01])\Z")


class _Assembler:
    """Makes seconds by counting samples, since nothing on the wire marks one.

    A second is complete when every stream in use has filled it. A stream that has lost messages, or has stopped, is
    padded with "no signal" once another runs more than a quarter of a second past the end. So time keeps the pace
    of the fullest stream, and the streams stay within half a second of one another.
    """

    def __init__(self) -> None:
        self.movement = False
        self._waiting: dict[int, list[int]] = {kind: [] for kind in _SAMPLES_A_SECOND}
        self._in_use = set(_SAMPLES_A_SECOND)

    def add(self, kind: int, value: int) -> Second | None:
        samples = self._waiting[kind]
        samples.append(value)
        self._in_use.add(kind)
        needed = _SAMPLES_A_SECOND[kind]
        if len(samples) < needed:
            return None
        full = all(len(self._waiting[each]) >= _SAMPLES_A_SECOND[each] for each in self._in_use)
        if not full and len(samples) <= needed * _MOST_AHEAD_S:
            return None
        self._in_use = {each for each, waiting in self._waiting.items() if waiting}
        movement, self.movement = self.movement, False
        return Second(self._rate(Type.FHR1), self._rate(Type.FHR2), toco=self._toco(), movement=movement)

    def _take(self, kind: int) -> list[int]:
        count, waiting = _SAMPLES_A_SECOND[kind], self._waiting[kind]
        taken = waiting[:count]
        del waiting[:count]
        return taken + [_NO_SAMPLE[kind]] * (count - len(taken))

    def _rate(self, kind: int) -> Channel:
        a, b, c, d = self._take(kind)
        return Channel((float(a), float(b), float(c), float(d)))

    def _toco(self) -> Samples:
        eighths = self._take(Type.TOCO)
        a, b, c, d = map(_toco_mean, eighths[::2], eighths[1::2])
        return a, b, c, d


def _toco_mean(first: int, second: int) -> float:
    if first == TOCO_PEN_LIFTED:
        return 0.0 if second == TOCO_PEN_LIFTED else float(second)
    return float(first) if second == TOCO_PEN_LIFTED else (first + second) / 2


class Decoder:
    """Bytes from the monitor in, messages out."""

    def __init__(self) -> None:
        self.frames = 0
        self.rejected = 0
        self._pending = b""
        self._assembler = _Assembler()
        self._latest: dict[int, bytes] = {Type.RECORDER: b"0"}

    def feed(self, data: bytes) -> list[Message]:
        *fragments, rest = (self._pending + data).split(ETX)
        self._pending = rest[-_MAX_MESSAGE_BYTES:]
        messages = []
        for fragment in fragments:
            match = _MESSAGE.search(fragment[-_MAX_MESSAGE_BYTES:])
            if match is None or match.start() > 0:
                self.rejected += 1
            if match is not None and (message := self._read(match[0][1], match[0][3:])) is not None:
                messages.append(message)
        return messages

    def interrupt(self) -> None:
        """Forget the unfinished second, whose samples do not belong with those that come after a break."""
        self._pending = b""
        self._assembler = _Assembler()

    def _read(self, kind: int, data: bytes) -> Message | None:
        if kind in _SAMPLES_A_SECOND:
            return self._sample(kind, int(data))
        self.frames += 1
        changed = self._latest.get(kind) != data
        self._latest[kind] = data
        match kind:
            case Type.MOVEMENT:
                self._assembler.movement |= data == b"1"
            case Type.MARK:
                return Marker()
            case Type.NOTE:
                return Note(printable(b" ".join(data.split())))
            case Type.MODES if changed:
                # The meaning of the two characters is unconfirmed, so they go into the record as they are.
                return Identity("Corometrics", protocol=f"115, modes {printable(data)}")
            case Type.RECORDER if changed and data == b"1":
                return Note("The monitor is out of paper")
        return None

    def _sample(self, kind: int, value: int) -> Second | None:
        if value <= TOCO_PEN_LIFTED if kind == Type.TOCO else value == 0 or LOWEST_BPM <= value <= HIGHEST_BPM:
            self.frames += 1
            return self._assembler.add(kind, value)
        self.rejected += 1
        return self._assembler.add(kind, _NO_SAMPLE[kind])


def _message(kind: Type, data: bytes = b"") -> bytes:
    return b"9%c0%s\x03" % (kind, data)


_RATES = {
    kind: [_message(kind, b"%02d" % (bpm if bpm >= LOWEST_BPM else 0)) for bpm in range(HIGHEST_BPM + 1)]
    for kind in (Type.FHR1, Type.FHR2)
}
_TOCOS = [_message(Type.TOCO, b"%02d" % min(toco, TOCO_PEN_LIFTED - 1)) for toco in range(TOCO_PEN_LIFTED + 1)]


def _second(second: Second) -> bytes:
    movement = _message(Type.MOVEMENT, b"%d" % second.movement)
    parts: list[bytes] = []
    for fhr1, fhr2, toco in zip(second.fhr1.bpm, second.fhr2.bpm, second.toco, strict=True):
        rates = _RATES[Type.FHR1][round(fhr1)], _RATES[Type.FHR2][round(fhr2)]
        # Two whole numbers whose mean is the sample, which may end in a half.
        parts += (movement, _TOCOS[int(toco)], *rates, _TOCOS[int(toco + 0.5)])
    return b"".join(parts)


def encode(message: Message) -> bytes:
    """The bytes in which a monitor sends this message. Rates are rounded, and the mother's has no place."""
    match message:
        case Second():
            return _second(message)
        case Marker():
            return _message(Type.MARK)
    return _message(Type.NOTE, message.describe().encode("ascii", "ignore"))


def _whole_bpm(channel: Channel) -> Channel:
    a, b, c, d = (float(bpm if bpm >= LOWEST_BPM else 0) for bpm in map(round, channel.bpm))
    return Channel((a, b, c, d))


def carried(second: Second) -> Second:
    a, b, c, d = (min(toco, TOCO_PEN_LIFTED - 1.0) for toco in second.toco)
    return Second(_whole_bpm(second.fhr1), _whole_bpm(second.fhr2), toco=(a, b, c, d), movement=second.movement)


PROTOCOL = SerialProtocol(
    title="Corometrics 115",
    # The manuals recommend 9600 baud, and do not give the word length or the parity.
    formats=(
        *(LineFormat(baud) for baud in (9600, 4800, 19200, 38400, 2400)),
        LineFormat(9600, 7, "even"),
        LineFormat(9600, 7, "odd"),
    ),
    decoder=Decoder,
    encode=encode,
    carried=carried,
)
