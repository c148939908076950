"""Find out what is on a serial port, by trying each protocol at each likely baud rate."""

import time
from collections.abc import Sequence

import msgspec

from ctg_edge.domain.settings import LinkSettings, Protocol
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.link.device import Finder, open_port
from ctg_edge.link.messages import Identity
from ctg_edge.link.port import Link
from ctg_edge.link.protocols import CODECS, baud_of

CANDIDATES = (
    LinkSettings(),
    LinkSettings(protocol="coro115"),
    *(LinkSettings(baud=baud) for baud in (2400, 4800, 9600, 19200)),
    *(LinkSettings(protocol="coro115", baud=baud) for baud in (4800, 19200, 38400, 2400)),
    LinkSettings(protocol="coro115", data_bits=7, parity="even"),
    LinkSettings(protocol="coro115", data_bits=7, parity="odd"),
)
LISTEN_S = 3.2
POLLED_LISTEN_S = 8.0
"""Long enough for the handshake to give up on auto-send, and poll."""


class Found(msgspec.Struct, frozen=True):
    settings: LinkSettings
    """What to configure."""
    identity: Identity | None
    second: Second | None
    """The first second of trace; None from a monitor that gives its identity and no more."""

    @property
    def protocol(self) -> Protocol:
        return self.settings.protocol

    @property
    def baud(self) -> int:
        return baud_of(self.settings)

    def describe(self) -> str:
        monitor = self.identity.describe() if self.identity else "A monitor"
        return f"{monitor}: {CODECS[self.protocol].title} at {self.baud} baud"


def probe(port: str, candidates: Sequence[LinkSettings] = CANDIDATES, listen_s: float = LISTEN_S) -> Found | None:
    """The first candidate to which a monitor answers. Raises `InputError` if the port cannot be opened."""
    path = Finder(port).find()
    open_port(path, baud_of(LinkSettings())).close()
    for candidate in candidates:
        settings = msgspec.structs.replace(candidate, port=port)
        try:
            open_port(path, baud_of(settings), settings.data_bits, settings.parity).close()
        except InputError:
            continue  # Not every adapter takes every setting.
        if found := _listen(settings, listen_s):
            return found
    return None


def _listen(settings: LinkSettings, listen_s: float) -> Found | None:
    link, identity, started_s = Link(settings), None, time.monotonic()
    try:
        while (left_s := started_s + (POLLED_LISTEN_S if identity else listen_s) - time.monotonic()) > 0:
            for message in link.poll(left_s):
                if isinstance(message, Second):
                    return Found(settings, identity, message)
                if isinstance(message, Identity):
                    identity = message
    finally:
        link.close()
    return Found(settings, identity, None) if identity else None
