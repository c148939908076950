"""The monitor's end of a serial line: a new pseudo-terminal, or a real port."""

import contextlib
import fcntl
import os
import select
import struct
import termios
import tty

from ctg_edge.errors import InputError
from ctg_edge.link.device import open_port

BITS_A_BYTE = 10
"""With the start and stop bits."""


class Line:
    def __init__(self, port: str | None = None, baud: int = 1200) -> None:
        """Without `port`, make a pseudo-terminal. `path` is then what the other end opens."""
        self.baud = baud
        self._held = contextlib.ExitStack()
        if port:
            self.descriptor = self._held.enter_context(open_port(port, baud)).fileno()
            self.path, self._unsent = port, (self.descriptor, termios.TIOCOUTQ)
            return
        # The far end is held open too, so that the line outlives a reader that closes it or dies.
        self.descriptor, far_end = os.openpty()
        self._held.callback(os.close, self.descriptor)
        self._held.callback(os.close, far_end)
        tty.setraw(far_end)
        os.set_blocking(self.descriptor, False)
        self.path, self._unsent = os.ttyname(far_end), (far_end, termios.FIONREAD)

    def read(self, wait_s: float) -> bytes:
        if not select.select([self.descriptor], [], [], wait_s)[0]:
            return b""
        try:
            if data := os.read(self.descriptor, 4096):
                return data
        except BlockingIOError:
            return b""
        except OSError as error:
            raise self._gone() from error
        raise self._gone()

    def write(self, data: bytes, wait_s: float) -> int:
        """How many bytes the line took."""
        try:
            return os.write(self.descriptor, data)
        except BlockingIOError:
            select.select([], [self.descriptor], [], wait_s)
            return 0
        except OSError as error:
            raise self._gone() from error

    def waiting(self) -> int:
        """Bytes written that would be lost if the line closed now."""
        try:
            return int(struct.unpack("i", fcntl.ioctl(*self._unsent, bytes(4)))[0])
        except OSError as error:
            raise self._gone() from error

    def close(self) -> None:
        self._held.close()

    def _gone(self) -> InputError:
        return InputError(f"{self.path}: the port has gone")
