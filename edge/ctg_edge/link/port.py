"""The link: keeps a serial port open and a monitor talking, and says why when it cannot."""

import contextlib
import logging
import math
import os
import select
import time
from pathlib import Path

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.state import LinkStatus
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.link.capture import Capture
from ctg_edge.link.conversation import Conversation, candidates
from ctg_edge.link.device import Finder, Port, open_port, rival
from ctg_edge.link.diagnosis import diagnose
from ctg_edge.link.messages import Identity, Message
from ctg_edge.link.protocols import AUTO, PROTOCOLS
from ctg_edge.link.protocols.protocol import SILENCE_S
from ctg_edge.link.search import Search

RETRY_S = 0.5
DIAGNOSE_EVERY_S = 2.0
_READ_BYTES = 4096
_MOST_BYTES_A_POLL = 3 * _READ_BYTES
_EVIDENCE_BYTES = 512
_EVIDENCE_LASTS_S = 10.0

log = logging.getLogger(__name__)


class Link:
    def __init__(
        self, settings: LinkSettings, capture: Path | None = None, conversation: Conversation | None = None
    ) -> None:
        """A `conversation` takes the place of the protocol and line format in the settings."""
        self._settings = settings
        self._talk = conversation or _talk_for(settings)
        self._opening_format = self._talk.format
        self._finder = Finder(settings.port)
        self._capture = Capture(capture, settings.protocol, self._talk.format.baud) if capture else None
        self._port: Port | None = None
        self._path = ""
        self._device = ""
        """Where `_path` led when it was opened."""
        self._problem: str | None = None
        self._monitor: str | None = None
        self._due_s = -math.inf
        """When to try the port again or, while it is open, to ask why it gives no trace."""
        self._evidence = b""
        self._heard_s = -math.inf
        self._proven = False

    @property
    def status(self) -> LinkStatus:
        return LinkStatus(*self._talk.counts, self._problem, self._monitor)

    def poll(self, timeout_s: float) -> list[Message]:
        """Return as soon as there are messages, or with none after `timeout_s`. Never raises.

        Requests go out only from here, so a polled monitor needs it called at least every 100 ms.
        """
        deadline_s = time.monotonic() + timeout_s
        while True:
            if self._port is None and time.monotonic() >= self._due_s:
                self._open()
            wake_s = min(deadline_s, self._due_s, self._talk.due_s if self._port else math.inf)
            wait_s = max(0.0, wake_s - time.monotonic())
            if self._port is None:
                time.sleep(wait_s)
            elif messages := self._exchange(self._port, wait_s):
                return messages
            if time.monotonic() >= deadline_s:
                return []

    def close(self) -> None:
        self._drop_port()
        self._due_s = math.inf
        if self._capture:
            self._capture.close()

    def _open(self) -> None:
        self._talk.begin(time.monotonic())
        try:
            self._path = self._finder.find()
            self._device = os.path.realpath(self._path)
            self._port = open_port(self._path, *self._opening_format)
        except (InputError, OSError) as error:
            self._problem, self._due_s = str(error), time.monotonic() + RETRY_S
            return
        self._problem, self._due_s = None, time.monotonic() + SILENCE_S
        self._evidence, self._proven = b"", False

    def _drop_port(self) -> None:
        # At once: while the old handle is open, an adapter that is plugged back in gets a new name.
        if self._port is not None:
            with contextlib.suppress(OSError):
                self._port.close()
        self._port = None

    def _exchange(self, port: Port, wait_s: float) -> list[Message]:
        # Reading comes first: after a stall of this process, the monitor only seems to have been silent.
        data, connected = _read(port.fileno(), wait_s)
        now_s = time.monotonic()
        messages = self._decode(data, now_s) if data else []
        if not connected:
            self._drop_port()
            self._problem, self._due_s = f"{self._path} has been unplugged", now_s + RETRY_S
            return messages
        requests = self._talk.requests(now_s)
        if isinstance(self._talk, Search) and not port.set_format(self._talk.format):
            self._talk.move_on(now_s)  # Not every adapter takes every format.
        elif requests:
            self._send(port.fileno(), requests)
        if now_s >= self._due_s:
            self._diagnose(now_s)
        return messages

    def _decode(self, data: bytes, now_s: float) -> list[Message]:
        if self._capture:
            self._capture.add("<", data)
        self._evidence, self._heard_s = (self._evidence + data)[-_EVIDENCE_BYTES:], now_s
        before = self._talk.candidate
        messages = self._talk.feed(data, now_s)
        if (found := self._talk.candidate) and found != before:
            self._monitor = None
            log.info("Found %s at %d baud", PROTOCOLS[found.protocol].title, found.format.baud)
            if self._capture:
                self._capture.head(found.protocol, found.format.baud)
        for message in messages:
            if isinstance(message, Second):
                self._problem, self._due_s, self._evidence = None, now_s + SILENCE_S, b""
            elif isinstance(message, Identity):
                self._monitor = message.name
        if messages and not self._proven:
            self._proven = True
            self._finder.remember(self._path)
        return messages

    def _send(self, descriptor: int, requests: bytes) -> None:
        # A request that finds the line full is repeated later, and a port that has gone shows in the next read.
        with contextlib.suppress(OSError):
            written = os.write(descriptor, requests)
            if self._capture:
                self._capture.add(">", requests[:written])

    def _has_moved(self) -> bool:
        """The name now leads to another port, though the old one never hung up."""
        try:
            path = Path(self._finder.find())
            return path.exists() and os.path.realpath(path) != self._device
        except (InputError, OSError):
            return False

    def _diagnose(self, now_s: float) -> None:
        if self._has_moved():
            self._drop_port()
            return
        if now_s - self._heard_s >= SILENCE_S:
            self._talk.interrupt()
        if now_s - self._heard_s >= _EVIDENCE_LASTS_S:
            self._evidence = b""
        other = rival(self._path)
        self._problem = f"{self._path} is also in use by {other}" if other else diagnose(self._settings, self._evidence)
        self._due_s = now_s + DIAGNOSE_EVERY_S


def _talk_for(settings: LinkSettings) -> Conversation | Search:
    if settings.protocol == AUTO:
        return Search(settings)
    return Conversation(candidates(settings)[0], settings.listen_only)


def _read(descriptor: int, wait_s: float) -> tuple[bytes, bool]:
    """What is waiting, and whether the port is still there."""
    data = b""
    try:
        if select.select([descriptor], [], [], wait_s)[0]:
            while len(data) < _MOST_BYTES_A_POLL:
                if not (chunk := os.read(descriptor, _READ_BYTES)):
                    return data, False
                data += chunk
    except BlockingIOError:
        pass
    except OSError:
        return data, False
    return data, True
