"""The box's side of one protocol on one line. The caller supplies the time and does the I/O."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.link.messages import Message
from ctg_edge.link.protocols import AUTO, PROTOCOLS
from ctg_edge.link.protocols.protocol import LineFormat


class Candidate(NamedTuple):
    """One way in which a monitor may be set."""

    protocol: str
    format: LineFormat


def candidates(settings: LinkSettings) -> list[Candidate]:
    """What these settings allow, the likeliest first. There is just one, unless the protocol is `AUTO`."""
    if settings.protocol != AUTO:
        baud = settings.baud or PROTOCOLS[settings.protocol].baud
        return [Candidate(settings.protocol, LineFormat(baud, settings.data_bits, settings.parity))]
    return list(dict.fromkeys(Candidate(name, _as_set(each, settings)) for name, each in _by_likelihood()))


def _by_likelihood() -> Iterator[Candidate]:
    """Each protocol's own format, then each one's second, and so on."""
    for formats in zip_longest(*(protocol.formats for protocol in PROTOCOLS.values())):
        yield from (Candidate(name, each) for name, each in zip(PROTOCOLS, formats, strict=True) if each)


def _as_set(usual: LineFormat, settings: LinkSettings) -> LineFormat:
    """A search keeps to a baud rate, word length or parity that the settings give."""
    default = LinkSettings()
    if (settings.data_bits, settings.parity) != (default.data_bits, default.parity):
        usual = LineFormat(usual.baud, settings.data_bits, settings.parity)
    return usual._replace(baud=settings.baud or usual.baud)


class Conversation:
    def __init__(self, candidate: Candidate, listen_only: bool) -> None:
        self.candidate = candidate
        self.protocol = PROTOCOLS[candidate.protocol]
        self.decoder = self.protocol.decoder()
        # Only a handshake makes bytes to send, so a box without one cannot write to the line.
        self._new_handshake = None if listen_only else self.protocol.handshake
        self._handshake = self._new_handshake() if self._new_handshake else None

    @property
    def format(self) -> LineFormat:
        return self.candidate.format

    @property
    def counts(self) -> tuple[int, int]:
        """Good frames, and rejected ones."""
        return self.decoder.frames, self.decoder.rejected

    @property
    def due_s(self) -> float:
        """When `requests` is next to be called."""
        return self._handshake.due_s if self._handshake else math.inf

    def begin(self, now_s: float) -> None:
        """The port has been opened."""
        self.interrupt()
        self._handshake = self._new_handshake() if self._new_handshake else None

    def feed(self, data: bytes, now_s: float) -> list[Message]:
        messages = self.decoder.feed(data)
        if self._handshake:
            for message in messages:
                self._handshake.hear(message, now_s)
        return messages

    def requests(self, now_s: float) -> bytes:
        return self._handshake.requests(now_s) if self._handshake else b""

    def interrupt(self) -> None:
        self.decoder.interrupt()
