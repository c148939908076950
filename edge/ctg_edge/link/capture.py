"""A raw record of a line: a heading, then one line for each read (`<`) or write (`>`) with its time and bytes.

# ctg-edge capture series50 1200
0.000 > 10023f491003162c
"""

import contextlib
import logging
import math
import queue
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from ctg_edge.errors import InputError
from ctg_edge.link.protocols import AUTO, PROTOCOLS

HEADING = "# ctg-edge capture"
_MOST_WAITING = 10_000
_CLOSE_WAIT_S = 5.0

log = logging.getLogger(__name__)


class Capture:
    """Appends to the file from its own thread, so that a slow or full disk never holds up the link."""

    def __init__(self, path: Path, protocol: str, baud: int) -> None:
        try:
            self._file = path.open("a", encoding="ascii")
        except OSError as error:
            raise InputError(f"{path}: cannot write the capture: {error.strerror}") from error
        self._started_s = time.monotonic()
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self.head(protocol, baud)
        self._thread = threading.Thread(target=self._write, name="capture", daemon=True)
        self._thread.start()

    def head(self, protocol: str, baud: int) -> None:
        """A heading begins each run, and marks each monitor that a search has found."""
        # An earlier run may have been cut off in the middle of a line.
        self._lines.put(f"\n{HEADING} {protocol} {baud}\n")

    def add(self, direction: Literal["<", ">"], data: bytes) -> None:
        if self._lines.qsize() < _MOST_WAITING:
            self._lines.put(f"{time.monotonic() - self._started_s:.3f} {direction} {data.hex()}\n")

    def close(self) -> None:
        self._lines.put("")
        self._thread.join(_CLOSE_WAIT_S)

    def _write(self) -> None:
        try:
            with self._file:
                while line := self._lines.get():
                    self._file.write(line)
                    if self._lines.empty():
                        self._file.flush()
        except OSError as error:
            log.error("The capture %s has stopped: %s", self._file.name, error.strerror)


def captured_line(path: Path) -> tuple[str, int] | None:
    """The protocol and baud rate of a capture, or None if the file is something else."""
    with contextlib.suppress(OSError, ValueError):
        if not path.is_file():  # Opening a pipe or a serial port could wait for ever.
            return None
        with path.open("rb") as file:
            heading = file.read(2 * len(HEADING) + 16).decode("ascii", "replace").lstrip().partition("\n")[0]
        if heading.startswith(HEADING):
            protocol, baud = heading.removeprefix(HEADING).split()
            return _first_found(path) if protocol == AUTO else (protocol, int(baud))
    return None


def _first_found(path: Path) -> tuple[str, int]:
    """A search that found nothing is taken for the likeliest protocol, so that its bytes can still be replayed."""
    with path.open(encoding="ascii", errors="replace") as file:
        for line in file:
            if line.startswith(HEADING):
                protocol, baud = line.removeprefix(HEADING).split()
                if protocol != AUTO:
                    return protocol, int(baud)
    return next((name, protocol.baud) for name, protocol in PROTOCOLS.items())


def read_capture(path: Path) -> Iterator[tuple[float, bytes]]:
    """Each read, with the seconds since the one before. A last line that a power cut left unfinished is skipped."""
    previous_s: float | None = None
    damaged = 0
    with path.open(encoding="ascii", errors="replace") as file:
        for number, line in enumerate(file, 1):
            if line.startswith(HEADING):
                previous_s, damaged = None, 0
            elif line.strip() and not line.startswith("#"):
                if damaged:
                    raise InputError(f"{path}: line {damaged} is not a time, a direction and hexadecimal bytes")
                try:
                    time_s, direction, data = _parse(line)
                except ValueError:
                    damaged = number
                    continue
                if direction == "<":
                    yield 0.0 if previous_s is None else max(0.0, time_s - previous_s), data
                    previous_s = time_s


def _parse(line: str) -> tuple[float, str, bytes]:
    stamp, direction, digits = line.split(maxsplit=2)
    if direction not in ("<", ">") or not math.isfinite(float(stamp)):
        raise ValueError(line)
    return float(stamp), direction, bytes.fromhex(digits)
