"""The runtime's end of the uplink. The loop only adds to a bounded queue; a thread does all that can wait."""

import contextlib
import logging
import os
import pickle
import select
import subprocess
import sys
import threading
import time

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.follower import Follower, Wiring
from ctg_edge.uplink.calls import Relay
from ctg_edge.uplink.health import Health, LinkDown, cause_of

log = logging.getLogger(__name__)

LOOK_EVERY_S = 0.05
"""The thread looks for calls, because waking it would cost the loop a system call."""
TRUSTED_S = 1.5
"""Calls are written only this soon after a report, so that few are lost with a process that has frozen."""
QUIET_S = 8.0
START_S = 30.0
RESTART_AFTER_S = 1.0
STEADY_S = 5.0
"""A process that ends sooner than this, again and again, has not recovered."""
STOP_S = 3.0
WRITE_BYTES = 32 * 1024


def uplink(wiring: Wiring) -> Follower:
    """A box with neither a broker nor a receiver gets no process and no thread."""
    return Uplink(wiring) if wiring.settings.ward.broker or wiring.settings.hl7.receiver else Follower()


class Uplink(Relay):
    def __init__(self, wiring: Wiring) -> None:
        super().__init__()
        self.pid: int | None = None
        self._setup = pickle.dumps((wiring.settings, wiring.data_dir))  # Not as arguments, which `ps` would show.
        self._health = Health("Uplink")
        self._reported = ""
        self._stop_by_s: float | None = None
        self._thread = threading.Thread(target=self._supervise, name="uplink", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def faults(self) -> list[Condition]:
        problem = self._health.problem or self._reported
        return [Condition("uplink_failed", detail=problem)] if problem else []

    def close(self) -> None:
        self._stop_by_s = time.monotonic() + STOP_S
        if self._thread.is_alive():
            self._thread.join(2 * STOP_S)

    def _supervise(self) -> None:
        while self._stop_by_s is None:
            try:
                self._run_process()
            except Exception as error:
                self._health.fail(cause_of(error))
                log.warning("Uplink: %s. Starting it again.", cause_of(error))
                time.sleep(RESTART_AFTER_S)

    def _run_process(self) -> None:
        command = [sys.executable, "-P", "-m", "ctg_edge.uplink"]
        # A session of its own: after Ctrl-C it must still take what the runtime has left to say.
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, start_new_session=True
        ) as process:
            assert process.stdin and process.stdout
            self.pid = process.pid
            try:
                self._converse(process.stdin.fileno(), process.stdout.fileno())
                process.stdin.close()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(STOP_S)
            finally:
                process.kill()

    def _converse(self, to_process: int, from_process: int) -> None:
        """Until the runtime stops and all is written. The process reports in lines: its problem, or nothing."""
        os.set_blocking(to_process, False)
        unwritten, unread = bytearray(self._setup), b""
        overdue_s, trusted_until_s = time.monotonic() + START_S, 0.0
        steady_from_s = time.monotonic() + STEADY_S
        while self._stop_by_s is None or ((unwritten or self.calls) and time.monotonic() < self._stop_by_s):
            if time.monotonic() < trusted_until_s:
                while self.calls and len(unwritten) < WRITE_BYTES:
                    unwritten += pickle.dumps(self.calls.popleft())
            if self.overflowed:
                self.overflowed = False
                self._health.mishap("it fell behind, and part of the trace was not sent")
            looked_s = time.monotonic()
            readable, writable, _ = select.select([from_process], [to_process] if unwritten else [], [], LOOK_EVERY_S)
            if readable:
                if not (data := os.read(from_process, WRITE_BYTES)):
                    raise LinkDown("its process ended")
                *lines, unread = (unread + data).split(b"\n")
                if lines:
                    self._take_report(lines[-1].decode(errors="replace"), steady=looked_s > steady_from_s)
                    overdue_s, trusted_until_s = looked_s + QUIET_S, looked_s + TRUSTED_S
            elif looked_s > overdue_s:
                raise LinkDown("its process does not answer")
            if writable:
                del unwritten[: os.write(to_process, unwritten)]

    def _take_report(self, problem: str, steady: bool) -> None:
        if steady:
            self._health.recover()
        if problem != self._reported:
            log.warning("%s", problem or "The uplink works")
        self._reported = problem
