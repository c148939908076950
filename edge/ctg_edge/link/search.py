"""`protocol = "auto"`: finds the monitor, and again when it is changed. The caller supplies the time and does the I/O.

The search sets the line to each likely format in turn. On each it reads every protocol at once, and asks in those that
use the format. It stays for as long as one of them gives messages.
"""

import math
from collections.abc import Iterator

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.trace import Second
from ctg_edge.link.conversation import Candidate, Conversation, candidates
from ctg_edge.link.messages import Message
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.link.protocols.protocol import SILENCE_S, LineFormat

SHORT_STAY_S = 2.5
"""Long enough to ask a monitor, and to hear one whole second from it."""
LONG_STAY_S = 8.0
"""Long enough for a handshake to give up on auto-send and poll. A monitor that was found may be this long silent."""
NOISE_BYTES = 16
"""This many bytes that prove nothing show that a monitor is sending, in another format."""
MOST_REJECTED_SHARE = 0.25
"""Of the messages of a protocol with no checksum. The wrong parity spoils 40% or more, and lets the rest through."""
JUDGED_MESSAGES = 200
"""A protocol with no checksum has to keep to that share over each run of this many: about ten seconds."""


def is_proof(conversation: Conversation, messages: list[Message]) -> bool:
    """Whether the messages that it has just given show that its protocol and format are the monitor's."""
    if conversation.protocol.has_checksum:
        return bool(messages)
    return any(isinstance(message, Second) for message in messages) and _is_clean(*conversation.counts)


def _is_clean(frames: int, rejected: int) -> bool:
    return rejected <= MOST_REJECTED_SHARE * (frames + rejected)


class Search:
    """It has the methods of a `Conversation`. No message comes out of it until its protocol is proven."""

    def __init__(self, settings: LinkSettings) -> None:
        self._listen_only = settings.listen_only
        self._candidates = candidates(settings)
        self._formats = list(dict.fromkeys(candidate.format for candidate in self._candidates))
        self.format = self._formats[0]
        """What the port is to be set to."""
        self.candidate: Candidate | None = None
        """What was last found."""
        self.counts = (0, 0)
        self._found: Conversation | None = None
        self._judged = (0, 0)
        """The counts of `_found` when they were last judged."""
        self._tried: dict[Conversation, list[Message]] = {}
        """Those that may yet be proven, with the marks and notes that each has given meanwhile."""
        self._stays = self._rounds()
        self._arrived_s = self._leave_s = self._message_s = -math.inf
        self._unproven_bytes = 0

    @property
    def due_s(self) -> float:
        return min([self._leave_s, *(each.due_s for each in ([self._found] if self._found else self._tried))])

    def begin(self, now_s: float) -> None:
        self._stays = self._rounds()
        self.move_on(now_s)

    def move_on(self, now_s: float) -> None:
        """Go to the next format."""
        self.format, stay_s = next(self._stays)
        self._arrived_s, self._leave_s, self._unproven_bytes = now_s, now_s + stay_s, 0
        self._found, self._tried = None, {}
        self._try_all_but(None)

    def feed(self, data: bytes, now_s: float) -> list[Message]:
        if self._found and (messages := self._feed_found(self._found, data, now_s)):
            self._stay(now_s)
            return messages
        # Another protocol may take over on the same format, and then loses nothing.
        self._try_all_but(self._found)
        for conversation, held in self._tried.items():
            if is_proof(conversation, messages := conversation.feed(data, now_s)):
                self._found, self.candidate, self._judged = conversation, conversation.candidate, conversation.counts
                self.counts = self.counts[0] + conversation.decoder.frames, self.counts[1]
                self._stay(now_s)
                return held + messages
            held += [message for message in messages if not isinstance(message, Second)]
        self._unproven_bytes += len(data)
        if not self._found and self._unproven_bytes >= NOISE_BYTES:
            self._leave_s = min(self._leave_s, self._arrived_s + SHORT_STAY_S)
        return []

    def requests(self, now_s: float) -> bytes:
        """The bytes to send once the port is set to `format`, which this may change."""
        if now_s >= self._leave_s:
            self.move_on(now_s)
        if self._found and now_s - self._message_s < SILENCE_S:
            return self._found.requests(now_s)
        self._try_all_but(self._found)
        return b"".join(each.requests(now_s) for each in (self._found, *self._tried) if each)

    def interrupt(self) -> None:
        if self._found:
            self._found.interrupt()

    def _feed_found(self, found: Conversation, data: bytes, now_s: float) -> list[Message]:
        frames_before, rejected_before = found.counts
        messages = found.feed(data, now_s)
        frames, rejected = found.counts
        self.counts = self.counts[0] + frames - frames_before, self.counts[1] + rejected - rejected_before
        lately = frames - self._judged[0], rejected - self._judged[1]
        if not found.protocol.has_checksum and sum(lately) >= JUDGED_MESSAGES:
            self._judged = found.counts
            if not _is_clean(*lately):
                self._found = None
                return []
        return messages

    def _stay(self, now_s: float) -> None:
        self._message_s, self._leave_s, self._tried = now_s, now_s + LONG_STAY_S, {}
        self._stays = self._rounds(first_stay=False)

    def _try_all_but(self, found: Conversation | None) -> None:
        if not self._tried:
            ways = (Candidate(name, self.format) for name in PROTOCOLS)
            self._tried = {
                Conversation(way, listen_only=self._listen_only or way not in self._candidates): []
                for way in ways
                if not found or way != found.candidate
            }

    def _rounds(self, first_stay: bool = True) -> Iterator[tuple[LineFormat, float]]:
        """Each format and how long to stay on it. A monitor that has gone most likely comes back as it was."""
        known = self.candidate.format if self.candidate else None
        likeliest = known or self._formats[0]
        if first_stay:
            yield likeliest, LONG_STAY_S
        while True:
            for number, other in enumerate(each for each in self._formats if each != likeliest):
                if known and number:
                    yield known, SHORT_STAY_S
                yield other, SHORT_STAY_S
            yield likeliest, LONG_STAY_S
