"""Feeds the hospital's record. One thread writes messages to the outbox and another delivers them.

So neither the disk nor the receiver can hold up the ward's link, which shares this process.
"""

import contextlib
import fcntl
import threading
import time
from pathlib import Path

import msgspec

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.settings import Settings
from ctg_edge.uplink.calls import Relay
from ctg_edge.uplink.health import Health, cause_of
from ctg_edge.uplink.hl7.alerts import Alert
from ctg_edge.uplink.hl7.mllp import Courier
from ctg_edge.uplink.hl7.outbox import Outbox, write_durably
from ctg_edge.uplink.hl7.reporter import Reporter

LOOK_EVERY_S = 0.1
STOP_S = 10.0
EARLIEST_BELIEVABLE_UNIX = 1_735_689_600
"""The start of 2025. A box that has never been told the time starts long before it."""


class Feeder(Relay):
    def __init__(self, settings: Settings, folder: Path) -> None:
        super().__init__()
        self._settings = settings
        self._folder = folder
        self._standing_file = folder / "alarms.json"
        self._receiver_health, self._outbox_health = Health("HL7 receiver"), Health("HL7 outbox")
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="feeder", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def faults(self) -> list[Condition]:
        problems = [self._receiver_health.problem, self._outbox_health.problem]
        if time.time() < EARLIEST_BELIEVABLE_UNIX:
            problems.append("HL7: the box's clock is not set, so messages carry the wrong time")
        return [Condition("uplink_failed", detail=problem) for problem in problems if problem]

    def close(self) -> None:
        """What is not yet in the outbox gets there."""
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(STOP_S)

    def _run(self) -> None:
        with contextlib.ExitStack() as held:
            # The process of a runtime that was killed may still be writing its last messages.
            self._outbox_health.expect("another process holds it")
            with contextlib.suppress(OSError):  # The outbox reports a folder that cannot be written.
                self._folder.mkdir(parents=True, exist_ok=True, mode=0o750)
                fcntl.flock(held.enter_context((self._folder / "lock").open("a")), fcntl.LOCK_EX)
            outbox = Outbox(self._folder, self._outbox_health)
            courier = Courier(self._settings.hl7.receiver, outbox, self._receiver_health)
            threading.Thread(target=courier.run, args=(self._stopping,), name="courier", daemon=True).start()
            reporter = Reporter(self._settings, outbox.add, self._read_standing())
            while not self._stopping.wait(LOOK_EVERY_S):
                self._catch_up(reporter, outbox)
            self._catch_up(reporter, outbox)

    def _catch_up(self, reporter: Reporter, outbox: Outbox) -> None:
        standing = reporter.alerts.standing
        self._outbox_health.expect("the disk is too slow")
        while self.calls:
            try:
                self.calls.popleft().make(reporter)
            except Exception as error:
                self._outbox_health.mishap(f"a message could not be made: {cause_of(error)}")
        outbox.save()
        if reporter.alerts.standing != standing:
            with contextlib.suppress(OSError):
                write_durably(self._standing_file, msgspec.json.encode(reporter.alerts.standing))
        self._outbox_health.recover()
        if self.overflowed:
            self.overflowed = False
            self._outbox_health.mishap("it fell behind, and part of the trace was not reported")

    def _read_standing(self) -> list[Alert]:
        """The alarms that were open when the last process stopped. Without the file, they start afresh."""
        try:
            return msgspec.json.decode(self._standing_file.read_bytes(), type=list[Alert])
        except (OSError, ValueError):
            return []
