"""What to send to a Series 50 monitor, and when. The caller supplies the time and does the I/O."""

import math
from enum import Enum, auto

from ctg_edge.domain.trace import Second
from ctg_edge.link.framing import frame
from ctg_edge.link.messages import Fault, Identity, Message
from ctg_edge.link.series50 import ASK_IDENTITY, ASK_SECOND, GO

IDENTITY_WAIT_S = 0.75
GO_WAIT_S = 2.0
GO_ATTEMPTS = 2
SILENCE_S = 3.0
POLL_PERIOD_S = 1.0
POLL_SLACK_S = 0.05
"""Polls must arrive 900 to 1100 ms apart. One this late is made up for by the next; a later one resets the beat."""
AUTO_SEND_PROOF_S = 3
"""Fewer blocks than this after a `G` could be late answers to polls."""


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
