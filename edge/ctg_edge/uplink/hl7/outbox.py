"""The messages that wait for an acknowledgement, in order. Each is a file, so a damaged one harms no other."""

import contextlib
import os
import threading
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from ctg_edge.uplink.health import Health, cause_of

MOST_WAITING = 10_000
"""About six days of trace, or two with the mother's SpO2 and temperature, and 40 MB."""
MOST_REJECTED = 100


def write_durably(path: Path, content: bytes) -> None:
    """After a power cut the file is whole, or as it was before."""
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o750)
    draft = path.with_suffix(".draft")
    with draft.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


@dataclass(eq=False)
class Waiting:
    number: int
    unsaved: bytes | None = None
    """The message itself, until the disk has taken it."""


class Outbox:
    """One thread adds, and another takes. While the disk fails, messages wait in memory and are sent all the same."""

    def __init__(self, folder: Path, health: Health, most: int = MOST_WAITING) -> None:
        self.rejected = folder / "rejected"
        self._folder = folder / "outbox"
        self._health = health
        self._most = most
        self._lock = threading.Lock()
        numbers = sorted(int(path.stem) for path in self._folder.glob("*.hl7") if path.stem.isdecimal())
        self._waiting = deque(map(Waiting, numbers))
        self._unsaved: deque[Waiting] = deque()
        self._next = max(numbers, default=0) + 1

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, message: bytes) -> None:
        with self._lock:
            entry = Waiting(self._next, message)
            self._next += 1
            self._waiting.append(entry)
            self._unsaved.append(entry)
            while len(self._waiting) > self._most:
                self._drop_first()
                self._health.mishap(f"over {self._most} messages are waiting, so the oldest are being dropped")
        self.save()

    def save(self) -> None:
        """Write those that are only in memory."""
        with self._lock:
            try:
                while self._unsaved:
                    entry = self._unsaved[0]
                    write_durably(self._path(entry), entry.unsaved or b"")
                    self._unsaved.popleft().unsaved = None
            except OSError as error:
                self._health.mishap(f"messages cannot be saved ({cause_of(error)}), so a restart would lose them")

    def first(self) -> tuple[Waiting, bytes] | None:
        """The oldest. One whose file cannot be read has no bytes."""
        with self._lock:
            if not self._waiting:
                return None
            entry = self._waiting[0]
            try:
                return entry, entry.unsaved or self._path(entry).read_bytes()
            except OSError:
                return entry, b""

    def remove(self, entry: Waiting) -> None:
        with self._lock:
            if self._waiting and self._waiting[0] is entry:
                self._drop_first()

    def set_aside(self, entry: Waiting, name: str, content: bytes) -> None:
        """Keep it, for somebody to look at, among the latest that were rejected."""
        with contextlib.suppress(OSError):
            kept = sorted(self.rejected.glob("*.hl7"), key=lambda path: path.stat().st_mtime_ns)
            for path in kept[: max(len(kept) + 1 - MOST_REJECTED, 0)]:
                path.unlink()
            write_durably(self.rejected / f"{name}.hl7", content)
        self.remove(entry)

    def _drop_first(self) -> None:
        entry = self._waiting.popleft()
        if self._unsaved and self._unsaved[0] is entry:
            self._unsaved.popleft()
        with contextlib.suppress(OSError):  # One that stays is sent again after a restart, under the same control id.
            self._path(entry).unlink()

    def _path(self, entry: Waiting) -> Path:
        return self._folder / f"{entry.number:012}.hl7"
