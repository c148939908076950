"""A whole protocol, made up for the tests: lines of text, with the fetal rate in fives, sent once the box says GO."""

import math

from ctg_edge.domain.trace import Channel, Second
from ctg_edge.link.messages import Note
from ctg_edge.link.protocols.protocol import SILENCE_S, LineFormat, Request, SerialProtocol


def carried(second):
    return Second(Channel(tuple(5.0 * round(bpm / 5) for bpm in second.fhr1.bpm)))


def encode(message):
    if isinstance(message, Second):
        return b"RATE %d %d %d %d\n" % carried(message).fhr1.bpm
    return b"NOTE %s\n" % message.describe().encode()


class Lines:
    _pending = b""

    def lines(self, data):
        *lines, self._pending = (self._pending + data).split(b"\n")
        return lines


class Decoder(Lines):
    frames = rejected = 0

    def feed(self, data):
        messages = []
        for line in self.lines(data):
            match line.split():
                case [b"RATE", *rates] if len(rates) == 4 and all(map(bytes.isdigit, rates)):
                    messages.append(Second(Channel(tuple(map(float, rates)))))
                case [b"NOTE", *_]:
                    messages.append(Note(line[5:].decode(errors="replace")))
                case _:
                    self.rejected += 1
        self.frames += len(messages)
        return messages

    def interrupt(self):
        self._pending = b""


class Handshake:
    due_s = -math.inf

    def hear(self, message, now_s):
        if isinstance(message, Second):
            self.due_s = now_s + SILENCE_S

    def requests(self, now_s):
        if now_s < self.due_s:
            return b""
        self.due_s = now_s + 1
        return b"GO\n"


class RequestDecoder(Lines):
    def feed(self, data):
        return [Request.START for line in self.lines(data) if line.endswith(b"GO")]


PROTOCOL = SerialProtocol(
    title="Toy",
    formats=(LineFormat(4800),),
    decoder=Decoder,
    encode=encode,
    carried=carried,
    handshake=Handshake,
    request_decoder=RequestDecoder,
)
