"""The thread that takes the backlog to the disk, and keeps trying when it cannot."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from ctg_edge.store.backlog import Backlog
from ctg_edge.store.record_file import InUse, RecordFile
from ctg_edge.store.schema import Damaged, is_damage

COMMIT_S = 0.25
SYNC_S = 3.0
"""With one commit interval before and one after, and a slow card's second, a power cut loses under 5 s."""
RETRY_S = 1.0
TIDY_S = 600.0
STALLED_S = 20.0
_BATCH_ITEMS = 128

log = logging.getLogger(__name__)


class Writer(threading.Thread):
    def __init__(self, file: RecordFile, backlog: Backlog, on_set_aside: Callable[[Path], None]) -> None:
        super().__init__(name="store", daemon=True)
        self._file = file
        self._backlog = backlog
        self._on_set_aside = on_set_aside
        self._failure: str | None = None
        self._alive_at = time.monotonic()
        self._tidy_at = 0.0
        self._sync_at: float | None = None
        self.in_use = False
        self.tried = threading.Event()
        """The file has been opened, or that has failed."""
        self._stopping = threading.Event()
        self._wake = threading.Event()
        self._urgent = False
        self._errands: deque[Callable[[], None]] = deque()
        self._damage_seen = False
        self._replaced = threading.Event()

    @property
    def problem(self) -> str | None:
        if time.monotonic() - self._alive_at > STALLED_S and not self._stopping.is_set():
            return f"The disk under {self._file.path.parent} does not answer"
        return self._failure

    def replace_damaged(self, timeout_s: float) -> bool:
        """Have the file set aside, and wait until a new one holds what could be rescued."""
        self._replaced.clear()
        self._damage_seen = True
        return self._replaced.wait(timeout_s)

    def hurry(self) -> None:
        """Write and sync now what would otherwise wait for its turn."""
        self._urgent = True
        self._wake.set()

    def after_writing(self, errand: Callable[[], None]) -> None:
        """Run it on this thread, once the file holds all that has been added so far. It must not raise."""
        self._errands.append(errand)
        self._wake.set()

    def stop(self) -> None:
        self._stopping.set()
        self._wake.set()

    def run(self) -> None:
        while True:
            self._wake.clear()
            last = self._stopping.is_set()
            self.attempt(last)
            if last:
                self._file.close()
                return
            self._wake.wait(RETRY_S if self._failure else COMMIT_S)

    def attempt(self, last: bool = False) -> None:
        """One turn of the thread."""
        self._alive_at = time.monotonic()
        try:
            try:
                if self._damage_seen:
                    raise Damaged("a reader met damage that no write has")
                self._work(last)
            except Exception as error:
                if not is_damage(error):
                    raise
                self._replace_file()
                self._work(last)
                self._replaced.set()
        # Whatever it is, the thread must live to try again, and the room must be told.
        except Exception as error:
            self._file.disconnect()
            self.in_use = isinstance(error, InUse)
            failure = (
                f"Cannot write the record in {self._file.path.parent}: {getattr(error, 'strerror', None) or error}"
            )
            if failure != self._failure:
                log.error("%s", failure)
            self._failure = failure
        else:
            self._failure, self.in_use = None, False
        self.tried.set()

    def _replace_file(self) -> None:
        aside = self._file.set_aside()
        self._damage_seen = False
        self._tidy_at = 0.0
        self._on_set_aside(aside)

    def _work(self, last: bool) -> None:
        errands, urgent = len(self._errands), self._urgent
        self._urgent = False
        # After a failure this comes first: it may free space, and it proves the disk when nothing is waiting.
        if last or self._failure or time.monotonic() >= self._tidy_at:
            more = self._file.tidy()
            self._tidy_at = time.monotonic() + (RETRY_S if more else TIDY_S)
        for _ in range(0, len(self._backlog), _BATCH_ITEMS):
            items = self._backlog.peek(_BATCH_ITEMS)
            self._file.write(items)
            self._backlog.remove(len(items))
            self._alive_at = time.monotonic()
            self._sync_at = self._sync_at or self._alive_at + SYNC_S
        if self._sync_at is not None and (last or urgent or time.monotonic() >= self._sync_at):
            self._file.sync()
            self._sync_at = None
        for _ in range(errands):
            self._errands.popleft()()
