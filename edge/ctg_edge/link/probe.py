"""Find out what is on a serial port, by trying each protocol at each likely baud rate."""

import time
from contextlib import closing

import msgspec

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.link.conversation import Candidate, Conversation, candidates
from ctg_edge.link.device import Finder, open_port
from ctg_edge.link.messages import Identity
from ctg_edge.link.port import Link
from ctg_edge.link.protocols import AUTO, PROTOCOLS
from ctg_edge.link.search import LONG_STAY_S, is_proof

LISTEN_S = 3.2


class Found(msgspec.Struct, frozen=True):
    candidate: Candidate
    identity: Identity | None
    second: Second | None
    """The first second of trace; None from a monitor that gives its identity and no more."""

    def describe(self) -> str:
        monitor = self.identity.describe() if self.identity else "A monitor"
        return f"{monitor}: {PROTOCOLS[self.candidate.protocol].title} at {self.candidate.format.baud} baud"


def probe(settings: LinkSettings, listen_s: float = LISTEN_S) -> Found | None:
    """Tries what the settings allow, and then the rest. Raises `InputError` if the port cannot be opened."""
    path = Finder(settings.port).find()
    usual = candidates(LinkSettings(protocol=AUTO))
    open_port(path, *usual[0].format).close()
    for candidate in dict.fromkeys(candidates(settings) + usual):
        try:
            open_port(path, *candidate.format).close()
        except InputError:
            continue  # Not every adapter takes every setting.
        if found := _listen(settings, candidate, listen_s):
            return found
    return None


def _listen(settings: LinkSettings, candidate: Candidate, listen_s: float) -> Found | None:
    conversation, identity, started_s = Conversation(candidate, settings.listen_only), None, time.monotonic()
    with closing(Link(settings, conversation=conversation)) as link:
        while (left_s := started_s + (LONG_STAY_S if identity else listen_s) - time.monotonic()) > 0:
            messages = link.poll(left_s)
            for message in messages if is_proof(conversation, messages) else ():
                if isinstance(message, Second):
                    return Found(candidate, identity, message)
                if isinstance(message, Identity):
                    identity = message
    return Found(candidate, identity, None) if identity else None
