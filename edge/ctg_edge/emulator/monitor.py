"""A stand-in for a fetal monitor. It answers as the manuals say a real one does, at any speed."""

import math
import time
from collections.abc import Iterable

from ctg_edge import __version__
from ctg_edge.domain.trace import Second
from ctg_edge.emulator.line import BITS_A_BYTE, Line
from ctg_edge.link.messages import SYNTHETIC_MODEL, Identity, Message
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.link.protocols.protocol import Request

SYNTHETIC = Identity(SYNTHETIC_MODEL, "A20", __version__, "EMULATOR")
REPLAY = Identity("REPLAY", "A20", __version__, "EMULATOR")

_TICK_S = 0.05
"""The longest wait before a stop or a change of speed is noticed."""
_MOST_CATCH_UP_S = 10.0
_READER_GONE_S = 30.0


class Monitor:
    """`run` plays a whole trace, on any thread. `speed` may be set, and `stop` called, from another.

    The trace waits while nobody asks for it or the line is full, so none of it is lost at any speed.
    """

    def __init__(
        self,
        line: Line,
        protocol: str = "series50",
        identity: Identity = SYNTHETIC,
        *,
        speed: float = 1.0,
        paced: bool = False,
        auto_send: bool = True,
    ) -> None:
        """`speed` may be infinite. `paced` sends each byte when a UART would. Without `auto_send`, it is polled."""
        self.line = line
        self.speed = speed
        self.sent_s = 0
        self._protocol = PROTOCOLS[protocol]
        self._identity = identity
        self._paced = paced
        self._auto_send = auto_send
        self._requests = self._protocol.request_decoder() if self._protocol.request_decoder else None
        self._listening = self._requests is not None
        self._streaming = not self._listening
        self._polled = False
        self._stopped = False
        self._previous_s: float | None = None
        """When the latest part of the stream was due."""

    def run(self, seconds: Iterable[Second], fast_until_s: int = 0, fast_speed: float = math.inf) -> None:
        """Play `seconds`, those before `fast_until_s` at `fast_speed`, and return once the last has been read."""
        if not self._listening:
            self.send(self._identity)
        for second in seconds:
            if not self.wait_turn(speed=fast_speed if self.sent_s < fast_until_s else None):
                return
            self.send(second)
            self.sent_s += 1
        self.drain()

    def replay(self, reads: Iterable[tuple[float, bytes]]) -> None:
        """Once asked for anything, send a capture's bytes as they came. The capture holds the answers."""
        while self._listening and not self._stopped and not self._hear(_TICK_S):
            pass
        self._listening, self._streaming = False, True
        for delay_s, data in reads:
            if not self.wait_turn(delay_s):
                return
            self.write(data)
        self.drain()

    def stop(self) -> None:
        self._stopped = True

    def halt(self) -> None:
        """Send no more of the trace until asked."""
        self._streaming, self._polled, self._previous_s = not self._listening, False, None

    def restart(self) -> None:
        """As after a power cycle: auto-send is off, and the monitor announces itself."""
        self.halt()
        self.send(self._identity)

    def wait_turn(self, after_s: float = 1.0, speed: float | None = None) -> bool:
        """Answer requests until the next part of the trace is wanted and due. False once stopped."""
        wait_s = 0.0
        while not self._stopped:
            self.answer(wait_s)
            now_s = time.monotonic()
            if self._polled:
                self._polled = False
                return True
            if not self._streaming:
                wait_s = _TICK_S
                continue
            pace = speed or self.speed
            due_s = now_s if self._previous_s is None else self._previous_s + after_s / pace
            if due_s <= now_s:
                # A short stall is made up for, as a monitor's clock runs on. One during a fast stretch is not, or
                # the real-time stretch after it would begin with a rush.
                self._previous_s = max(due_s, now_s - _MOST_CATCH_UP_S / pace)
                return True
            wait_s = min(_TICK_S, due_s - now_s)
        return False

    def answer(self, wait_s: float) -> None:
        for request in self._hear(wait_s):
            if request is Request.IDENTIFY:
                self.send(self._identity)
            elif request is Request.START and self._auto_send:
                self._streaming = True
            elif request in (Request.STOP, Request.SEND_ONE_SECOND):
                self.halt()
                self._polled = request is Request.SEND_ONE_SECOND

    def _hear(self, wait_s: float) -> list[Request]:
        heard = self.line.read(wait_s)
        return self._requests.feed(heard) if heard and self._requests and self._listening else []

    def send(self, message: Message) -> None:
        self.write(self._protocol.encode(message))

    def write(self, data: bytes) -> None:
        started_s, written = time.monotonic(), 0
        while written < len(data) and not self._stopped:
            end = len(data)
            if self._paced:
                end = written + 1
                time.sleep(max(0.0, started_s + end * BITS_A_BYTE / self.line.baud / self.speed - time.monotonic()))
            written += self.line.write(data[written:end], _TICK_S)

    def drain(self) -> None:
        """Wait while the reader is still taking bytes: closing a pseudo-terminal destroys what it holds."""
        waiting, progress_s = -1, time.monotonic()
        while not self._stopped and time.monotonic() - progress_s < _READER_GONE_S:
            time.sleep(_TICK_S)
            before, waiting = waiting, self.line.waiting()
            if before == waiting == 0:  # Twice, since the kernel refills the reader's buffer in its own time.
                return
            if waiting != before:
                progress_s = time.monotonic()
