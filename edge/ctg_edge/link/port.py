"""The link: keeps a serial port open and a monitor talking, and says why when it cannot."""

import contextlib
import math
import os
import select
import time
from pathlib import Path

import serial

from ctg_edge.domain.settings import LinkSettings
from ctg_edge.domain.state import LinkStatus
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.link.capture import Capture
from ctg_edge.link.device import Finder, open_port, rival
from ctg_edge.link.diagnosis import diagnose
from ctg_edge.link.handshake import SILENCE_S, Handshake
from ctg_edge.link.messages import Identity, Message
from ctg_edge.link.protocols import CODECS, baud_of

RETRY_S = 0.5
DIAGNOSE_EVERY_S = 2.0
_READ_BYTES = 4096
_MOST_BYTES_A_POLL = 3 * _READ_BYTES
_EVIDENCE_BYTES = 512
_EVIDENCE_LASTS_S = 10.0


class Link:
    def __init__(self, settings: LinkSettings, capture: Path | None = None) -> None:
        self._settings = settings
        self._codec = CODECS[settings.protocol]
        self._decoder = self._codec.decoder()
        self._finder = Finder(settings.port)
        self._capture = Capture(capture, settings.protocol, baud_of(settings)) if capture else None
        self._port: serial.Serial | None = None
        self._path = ""
        self._device = ""
        """Where `_path` led when it was opened."""
        self._handshake: Handshake | None = None
        self._problem: str | None = None
        self._monitor: str | None = None
        self._due_s = -math.inf
        """When to try the port again or, while it is open, to ask why it gives no trace."""
        self._evidence = b""
        self._heard_s = -math.inf
        self._proven = False

    @property
    def status(self) -> LinkStatus:
        return LinkStatus(self._decoder.frames, self._decoder.rejected, self._problem, self._monitor)

    def poll(self, timeout_s: float) -> list[Message]:
        """Return as soon as there are messages, or with none after `timeout_s`. Never raises.

        Requests go out only from here, so a polled monitor needs it called at least every 100 ms.
        """
        deadline_s = time.monotonic() + timeout_s
        while True:
            if self._port is None and time.monotonic() >= self._due_s:
                self._open()
            wake_s = min(deadline_s, self._due_s, self._handshake.due_s if self._handshake else math.inf)
            wait_s = max(0.0, wake_s - time.monotonic())
            if self._port is None:
                time.sleep(wait_s)
            elif messages := self._exchange(self._port.fileno(), wait_s):
                return messages
            if time.monotonic() >= deadline_s:
                return []

    def close(self) -> None:
        self._drop_port()
        self._due_s = math.inf
        if self._capture:
            self._capture.close()

    def _open(self) -> None:
        settings = self._settings
        try:
            self._path = self._finder.find()
            self._device = os.path.realpath(self._path)
            self._port = open_port(self._path, baud_of(settings), settings.data_bits, settings.parity)
        except (InputError, OSError) as error:
            self._problem, self._due_s = str(error), time.monotonic() + RETRY_S
            return
        self._handshake = Handshake() if self._codec.on_request else None
        self._problem, self._due_s = None, time.monotonic() + SILENCE_S
        self._evidence, self._proven = b"", False

    def _drop_port(self) -> None:
        # At once: while the old handle is open, an adapter that is plugged back in gets a new name.
        if self._port is not None:
            with contextlib.suppress(OSError):
                self._port.close()
        self._port = self._handshake = None
        self._decoder.interrupt()

    def _exchange(self, descriptor: int, wait_s: float) -> list[Message]:
        # Reading comes first: after a stall of this process, the monitor only seems to have been silent.
        data, connected = _read(descriptor, wait_s)
        now_s = time.monotonic()
        messages = self._decode(data, now_s) if data else []
        if not connected:
            self._drop_port()
            self._problem, self._due_s = f"{self._path} has been unplugged", now_s + RETRY_S
            return messages
        if self._handshake and (requests := self._handshake.requests(now_s)):
            self._send(descriptor, requests)
        if now_s >= self._due_s:
            self._diagnose(now_s)
        return messages

    def _decode(self, data: bytes, now_s: float) -> list[Message]:
        if self._capture:
            self._capture.add("<", data)
        self._evidence, self._heard_s = (self._evidence + data)[-_EVIDENCE_BYTES:], now_s
        messages = self._decoder.feed(data)
        for message in messages:
            if self._handshake:
                self._handshake.hear(message, now_s)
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
            self._decoder.interrupt()
        if now_s - self._heard_s >= _EVIDENCE_LASTS_S:
            self._evidence = b""
        other = rival(self._path)
        self._problem = f"{self._path} is also in use by {other}" if other else diagnose(self._settings, self._evidence)
        self._due_s = now_s + DIAGNOSE_EVERY_S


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
