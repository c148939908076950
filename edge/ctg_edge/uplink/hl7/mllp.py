"""Delivers the outbox over MLLP: one message at a time, each until the receiver has answered it."""

import contextlib
import re
import select
import socket
import threading
import time
from typing import NamedTuple

from ctg_edge.address import split_address
from ctg_edge.uplink.health import Health, LinkDown, cause_of
from ctg_edge.uplink.hl7.outbox import Outbox, Waiting

START, END = b"\x0b", b"\x1c"
CONNECT_S = 5.0
ANSWER_S = 20.0
RETRY_S = 3.0
"""These three add up to less than 30 s, which is the longest between two tries."""
IDLE_S = 0.1
MOST_ANSWER_BYTES = 64 * 1024
ACCEPTED = ("AA", "CA")
REJECTED = ("AE", "AR", "CE", "CR")


class Answer(NamedTuple):
    code: str
    frame: bytes


def _fields(message: bytes, name: str) -> list[str]:
    """Those of the first such segment, with its name before them. A receiver may choose its own separator."""
    text = message.decode(errors="replace")
    found = next((line for line in re.split(r"[\r\n]", text) if line.startswith(name) and len(line) > len(name)), "")
    return found.split(found[len(name)]) if found else []


def control_id(message: bytes) -> str:
    """MSH-10, or nothing if this is no whole message of ours."""
    found = "".join(_fields(message, "MSH")[9:10])
    return found if found.isalnum() and message.endswith(b"\r") else ""


class Courier:
    def __init__(self, receiver: str, outbox: Outbox, health: Health) -> None:
        self._receiver = receiver
        self._outbox = outbox
        self._health = health
        self._line: socket.socket | None = None
        self._unread = b""
        self._connect_from_s = 0.0

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                if first := self._outbox.first():
                    self._deliver(*first)
                else:
                    self._idle()
                    stopping.wait(IDLE_S)
            except Exception as error:
                self._hang_up()
                self._health.fail(cause_of(error))
                stopping.wait(RETRY_S)
        self._hang_up()

    def _idle(self) -> None:
        """The line is kept open, so that a dead receiver is known before there is a patient."""
        if self._line and select.select([self._line], [], [], 0)[0] and not self._line.recv(MOST_ANSWER_BYTES):
            self._hang_up()
        if self._line is None and time.monotonic() >= self._connect_from_s:
            self._connect()
            self._health.recover()

    def _deliver(self, entry: Waiting, message: bytes) -> None:
        if not (wanted := control_id(message)):
            self._outbox.set_aside(entry, f"damaged-{entry.number}", message)
            self._health.mishap("a waiting message was damaged on the disk")
            return
        self._health.expect("no acknowledgement")
        answer = None
        if self._line:
            # Some receivers hang up after each answer, and that is no failure.
            with contextlib.suppress(ConnectionError):
                answer = self._exchange(self._line, message, wanted)
        answer = answer or self._exchange(self._connect(), message, wanted)
        self._health.recover()
        if answer.code in ACCEPTED:
            self._outbox.remove(entry)
        else:
            # Its own words stay in the file: they may quote her name, and this goes to the ward too.
            self._outbox.set_aside(entry, wanted, message + b"\r" + answer.frame)
            self._health.mishap(f"it rejected a message ({answer.code}), which is kept in {self._outbox.rejected}")

    def _exchange(self, line: socket.socket, message: bytes, wanted: str) -> Answer:
        deadline_s = time.monotonic() + ANSWER_S
        line.settimeout(ANSWER_S)
        line.sendall(START + message + END + b"\r")
        while True:
            frame = self._read_frame(line, deadline_s)
            _, code, answered, *_ = (*_fields(frame, "MSA"), "", "", "")
            # A receiver that could not parse the message cannot name it.
            if (code in ACCEPTED and answered == wanted) or (code in REJECTED and answered in (wanted, "")):
                return Answer(code, frame)

    def _read_frame(self, line: socket.socket, deadline_s: float) -> bytes:
        while END not in self._unread:
            if len(self._unread) > MOST_ANSWER_BYTES:
                raise LinkDown("its answer is not MLLP")
            if (left_s := deadline_s - time.monotonic()) <= 0:
                raise TimeoutError
            line.settimeout(left_s)
            if not (data := line.recv(MOST_ANSWER_BYTES)):
                raise ConnectionError("it hung up without an acknowledgement")
            self._unread += data
        frame, _, self._unread = self._unread.partition(END)
        return frame.rpartition(START)[2]

    def _connect(self) -> socket.socket:
        self._hang_up()
        host, port = split_address(self._receiver) or ("", None)
        if not port:
            raise LinkDown(f"{self._receiver!r} is not HOST:PORT")
        self._connect_from_s = time.monotonic() + RETRY_S
        self._health.expect("no answer")
        try:
            self._line = socket.create_connection((host, port), CONNECT_S)
        except OSError as error:
            raise LinkDown(f"{self._receiver}: {cause_of(error)}") from None
        self._line.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name in ("TCP_KEEPIDLE", "TCP_KEEPINTVL"):  # So that an idle line that is cut shows within a minute.
            if hasattr(socket, name):
                self._line.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), int(CONNECT_S))
        return self._line

    def _hang_up(self) -> None:
        if self._line:
            self._line.close()
        self._line, self._unread = None, b""
