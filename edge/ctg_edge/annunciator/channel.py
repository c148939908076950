"""The datagrams between the runtime and the annunciator.

The socket is in Linux's abstract namespace, named after the data folder. It therefore needs no file, vanishes with
its process, and can be bound only once. That namespace has no permissions, so each datagram's sender is checked.
"""

import hashlib
import os
import select
import socket
import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import msgspec

from ctg_edge.domain.alarm import Priority

QUIET_S = 5.0
"""Either side takes this long a silence for the other's failure."""
START_S = 30.0
"""What a process that is known to be starting gets instead."""

_CREDENTIALS = struct.Struct("iII")
_MAX_BYTES = 4096
_MAX_BATCH = 600


class Heartbeat(msgspec.Struct, frozen=True, tag=True):
    audible: Priority | None = None
    visible: Priority | None = None
    volume_percent: int | None = None
    """None is the volume in the settings."""
    is_test: bool = False
    """The buzzer then sounds for every priority."""


class Goodbye(msgspec.Struct, frozen=True, tag=True):
    """The runtime is stopping on purpose."""


class Query(msgspec.Struct, frozen=True, tag=True):
    """Asks for a `Status` without passing for a runtime."""

    self_test: bool = False


class Output(msgspec.Struct, frozen=True):
    worked: bool = False
    """At any time since start-up."""
    fault: str | None = None
    """Why it does not work now."""
    hung: bool = False
    """It is there and does not answer. That is a failure even if it has never worked."""

    @property
    def works(self) -> bool:
        return self.worked and self.fault is None


class Status(msgspec.Struct, frozen=True, tag=True):
    sound: Output = Output()
    panel: Output = Output()
    audible: Priority | None = None
    visible: Priority | None = None
    runtime_quiet: bool = False
    pressed: bool = False
    """The button, since the last status to this runtime."""


Message = Heartbeat | Goodbye | Query | Status
_decode = msgspec.json.Decoder(Message).decode


def address_of(data_dir: Path) -> bytes:
    digest = hashlib.sha256(os.fsencode(os.path.realpath(data_dir))).hexdigest()
    return f"\0ctg-edge-annunciator-{digest[:32]}".encode()


def is_bound(address: bytes) -> bool:
    """Whether a process, running or stalled, holds that address."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
        return probe.connect_ex(address) == 0


class DatagramChannel:
    """One end. It never blocks. Without an address the kernel chooses one."""

    def __init__(self, address: bytes = b"") -> None:
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        try:
            self._socket.setblocking(False)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
            self._socket.bind(address)
        except OSError:
            self._socket.close()
            raise
        self.address: bytes = self._socket.getsockname()

    def fileno(self) -> int:
        return self._socket.fileno()

    def send(self, message: Message, address: bytes) -> bool:
        try:
            self._socket.sendto(msgspec.json.encode(message), address)
        except OSError:
            return False
        return True

    def receive(self) -> Iterator[tuple[Message, bytes]]:
        """The waiting messages with their senders, less any that is malformed or from another user."""
        me = os.getuid()
        for _ in range(_MAX_BATCH):
            try:
                data, extras, _, sender = self._socket.recvmsg(_MAX_BYTES, socket.CMSG_SPACE(_CREDENTIALS.size))
                message = _decode(data)
            except OSError:
                return
            except ValueError:
                continue
            _, uid, _ = _CREDENTIALS.unpack(extras[0][2])
            if sender and (me == 0 or uid in (0, me)):
                yield message, sender

    def close(self) -> None:
        self._socket.close()


def ask_status(address: bytes, self_test: bool = False) -> Status | None:
    """The annunciator's status, or None if it does not answer."""
    with closing(DatagramChannel()) as channel:
        if channel.send(Query(self_test), address) and select.select([channel], [], [], QUIET_S)[0]:
            return next((message for message, _ in channel.receive() if isinstance(message, Status)), None)
    return None
