"""The stand-in monitor, on a thread."""

import threading
from collections.abc import Iterator

from ctg_edge.domain.trace import Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import Monitor
from image_test.machine import Machine

FAST_SPEED = 20


class Player:
    def __init__(self, line: Line, seconds: list[Second], fast_until_s: int = 0) -> None:
        self._seconds = seconds
        self._monitor = Monitor(line)
        self._turns: threading.Semaphore | None = None
        self._thread = threading.Thread(target=self._monitor.run, args=(self._in_turn(), fast_until_s, FAST_SPEED))
        self._thread.start()

    @property
    def played(self) -> list[Second]:
        return self._seconds[: self._monitor.sent_s]

    def keep_time_with(self, box: Machine, for_s: int) -> None:
        """Send one second for each of the guest's, whose clock is slower than the host's, and then no more."""
        self._turns = threading.Semaphore(0)
        for _ in range(for_s):
            self._turns.release()
            box.run("sleep 1")

    def close(self) -> None:
        self._monitor.stop()
        if self._turns:
            self._turns.release()
        self._thread.join()

    def _in_turn(self) -> Iterator[Second]:
        for second in self._seconds:
            if self._turns:
                self._turns.acquire()
            yield second
