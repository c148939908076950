"""Tells systemd that a loop is ready, and that it still turns."""

import os
import socket
from contextlib import suppress


def notify(message: str) -> None:
    """Send `READY=1` or `WATCHDOG=1`. It never blocks or raises, and does nothing outside a service."""
    address = os.environ.get("NOTIFY_SOCKET")
    if address:
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
            manager.sendto(message.encode(), socket.MSG_DONTWAIT, "\0" + address[1:] if address[0] == "@" else address)
