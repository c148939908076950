"""The runtime's end of the annunciator."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import msgspec

from ctg_edge.annunciator.channel import (
    QUIET_S,
    START_S,
    DatagramChannel,
    Goodbye,
    Heartbeat,
    Status,
    address_of,
    is_bound,
)
from ctg_edge.domain.alarm import Priority
from ctg_edge.domain.settings import AnnunciatorSettings

MANAGED_VARIABLE = "CTG_EDGE_ANNUNCIATOR_SERVICE"
"""Set by a service manager that runs the annunciator itself."""
NO_SOUND, NO_GPIO = "No sound card", "No GPIO"

_REPEAT_S = 0.2
_STOP_S = 3.0
_UNANSWERED_LIMIT = 3


class Annunciator:
    """`notices` and `problem` follow the process's replies, so they fill in over the first few `announce` calls."""

    def __init__(self, settings: AnnunciatorSettings, data_dir: Path) -> None:
        self.notices: tuple[str, ...] = ()
        self.problem: str | None = None
        self._settings = settings
        self._address = address_of(data_dir)
        self._managed = bool(os.environ.get(MANAGED_VARIABLE))
        self._channel: DatagramChannel | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._spawner: threading.Thread | None = None
        self._sent: Heartbeat | None = None
        self._has_sound = self._has_panel = False
        self._unanswered = 0
        self._repeat_at = self._spawn_at = self._overdue_at = 0.0

    def start(self) -> None:
        if sys.platform != "linux":
            self.notices = (NO_SOUND, NO_GPIO)
            return
        self._channel = DatagramChannel()
        now = time.monotonic()
        self._overdue_at = now + START_S
        self._revive(self._channel, now)

    def announce(
        self,
        audible: Priority | None,
        visible: Priority | None,
        volume_percent: int | None = None,
        is_test: bool = False,
    ) -> bool:
        """Say what to sound and show; this is the heartbeat too. True if the acknowledge button was pressed."""
        channel, now = self._channel, time.monotonic()
        heartbeat = Heartbeat(audible, visible, volume_percent, is_test)
        if channel is None or (heartbeat == self._sent and now < self._repeat_at):
            return False
        pressed = False
        for message, sender in channel.receive():
            if isinstance(message, Status) and sender == self._address:
                self._take(message, now)
                pressed |= message.pressed
        # Counted as well as timed: after a stall of the runtime's own, the annunciator was not asked and is not late.
        if now > self._overdue_at and self._unanswered >= _UNANSWERED_LIMIT:
            self.problem = "The sound and lamp process does not answer"
        self._sent, self._repeat_at = heartbeat, now + _REPEAT_S
        self._unanswered += 1
        if not channel.send(heartbeat, self._address):
            self._revive(channel, now)
        return pressed

    def close(self) -> None:
        channel, self._channel = self._channel, None
        if channel is None:
            return
        if self._spawner is not None:
            self._spawner.join()
        told = channel.send(Goodbye(), self._address)
        channel.close()
        if self._child is not None:
            if not told:
                self._child.terminate()
            try:
                self._child.wait(_STOP_S)
            except subprocess.TimeoutExpired:
                self._child.kill()
                self._child.wait()

    def _take(self, status: Status, now: float) -> None:
        self._overdue_at, self._unanswered = now + QUIET_S, 0
        # Remembered here, so that an output lost together with its process is still a failure.
        self._has_sound |= status.sound.worked or status.sound.hung
        self._has_panel |= status.panel.worked
        outputs = (
            (status.sound.fault, self._has_sound, NO_SOUND, "The sound has failed"),
            (status.panel.fault, self._has_panel, NO_GPIO, "The lamp and buzzer have failed"),
        )
        self.notices = tuple(notice for fault, is_fitted, notice, _ in outputs if fault and not is_fitted)
        self.problem = next(
            (f"{failure}: {fault}" for fault, is_fitted, _, failure in outputs if fault and is_fitted), None
        )

    def _revive(self, channel: DatagramChannel, now: float) -> None:
        """Start the process if nobody else has or will. A thread does it, since a slow disk can hold up an exec."""
        if self._managed or now < self._spawn_at or (self._spawner is not None and self._spawner.is_alive()):
            return
        self._spawn_at = now + QUIET_S
        self._spawner = threading.Thread(target=self._spawn, args=(channel.address,), name="annunciator", daemon=True)
        self._spawner.start()

    def _spawn(self, runtime: bytes) -> None:
        settings = msgspec.json.encode(self._settings).decode()
        command = [sys.executable, "-m", "ctg_edge.annunciator", self._address.hex(), runtime.hex(), settings]
        try:
            if (self._child is None or self._child.poll() is not None) and not is_bound(self._address):
                # Its own session and no shared pipe: it has to outlive a runtime that is killed.
                null = subprocess.DEVNULL
                self._child = subprocess.Popen(command, stdin=null, stdout=null, stderr=null, start_new_session=True)
        except OSError as error:
            self.problem = f"The sound and lamp process cannot start: {error.strerror}"
