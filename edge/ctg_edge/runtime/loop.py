"""The main loop: read, step, publish. Nothing in it waits for the disk, a viewer or the sound card."""

import logging
import queue
import time
from contextlib import ExitStack
from pathlib import Path

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import Command
from ctg_edge.domain.follower import Wiring
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import LinkStatus
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.errors import InputError
from ctg_edge.link.port import Link
from ctg_edge.runtime.clock import GapClock
from ctg_edge.runtime.followers import Followers
from ctg_edge.runtime.room import Room
from ctg_edge.runtime.snapshot import snapshot
from ctg_edge.service_manager import notify
from ctg_edge.startup.loader import EngineLoader
from ctg_edge.words.languages import translator
from ctg_edge.words.signs import sign_sayer

log = logging.getLogger(__name__)

POLL_S = 0.1
"""Also the longest that a press of a button waits."""
HEARTBEAT_S = 0.5
HEAD_START_S = 4.0
"""The link waits this long for a warm engine, so that a case is analysed live from its first second."""
WORK_S = 0.02
"""The analysis of the past gives way to the link after this long."""
LAST_WORK_S = 5.0
"""A stop waits this long for a closed case's final events. What is left is done after the next start."""


class Runtime:
    def __init__(
        self, settings: Settings, data_dir: Path, settings_error: str = "", capture: Path | None = None
    ) -> None:
        self.stopping = False
        self._settings = settings
        self._settings_faults = [Condition("settings_reset", detail=settings_error)] if settings_error else []
        self._commands: queue.SimpleQueue[Command] = queue.SimpleQueue()
        self._published = self._fed = 0.0
        self._link_status = LinkStatus()
        self._notices: tuple[str, ...] = ()
        with ExitStack() as parts:
            self._loader = EngineLoader(settings.analysis, sign_sayer(translator(settings.screen.language)))
            parts.callback(self._loader.close)
            self._followers = Followers(Wiring(settings, str(data_dir), self._commands.put))
            parts.callback(lambda: self._followers.close(asked=self.stopping))
            self._link = Link(settings.link, capture)
            parts.callback(self._link.close)
            self._loader.start()
            self._room = self._resume()
            if self._followers.store.in_use:
                raise InputError(f"{data_dir}: another `ctg-edge run` is recording there; give each its own --data-dir")
            # Before they start, or the first answers after a restart would say that there is no case and no alarm.
            self._followers.publish(snapshot(self._room, self._link_status, self._notices))
            self.url = self._followers.start()
            self._parts = parts.pop_all()

    def run(self) -> None:
        """Until `stopping` is set."""
        clock = GapClock(time.monotonic())
        self._wait_for_engine()
        while not self.stopping:
            messages = self._link.poll(0 if self._work() else POLL_S)
            now = time.monotonic()
            for _ in range(clock.gaps(now, sum(isinstance(message, Second) for message in messages))):
                self._step(GAP)
            for message in messages:
                if isinstance(message, Second):
                    self._step(message)
                else:
                    self._room.receive(message)
            self._link_status = self._link.status  # Only now, so that a frame that is counted has been assessed.
            obeyed = self._obey()
            if messages or obeyed or now - self._published >= HEARTBEAT_S:
                self._publish()
        self._obey()
        self._finish_work()

    def close(self) -> None:
        """The one way down. The case stays open, for the next start to carry on."""
        self._parts.close()

    def _resume(self) -> Room:
        def new_room() -> Room:
            return Room(self._settings, self._followers, self._followers.store, self._loader, lambda: time.time())

        room = new_room()
        try:
            room.resume()
        except Exception:
            log.exception("The open case cannot be carried on, so a new one begins")
            return new_room()
        return room

    def _wait_for_engine(self) -> None:
        deadline = time.monotonic() + HEAD_START_S
        self._publish()
        while not (self.stopping or self._loader.compiling or time.monotonic() > deadline):
            if self._loader.done.wait(POLL_S) and not (self._work() and self._room.chores.catch_up):
                break
            self._obey()
            self._publish()

    def _work(self) -> bool:
        """True if there is more that can be done at once."""
        deadline, was_behind = time.monotonic() + WORK_S, self._room.chores.catch_up
        while (more := self._room.work()) and time.monotonic() < deadline:
            pass
        if was_behind and not self._room.chores.catch_up:
            self._publish()
        return more

    def _finish_work(self) -> None:
        deadline, room = time.monotonic() + LAST_WORK_S, self._room
        while room.chores.waiting and not self._followers.store.problem and time.monotonic() < deadline:
            if not self._work():
                time.sleep(WORK_S)
            if time.monotonic() - self._published >= HEARTBEAT_S:
                self._publish()

    def _step(self, second: Second) -> None:
        room = self._room
        if not second.received:
            room.case.pipeline.channels.link_problem = self._link.status.problem or ""
        room.step(second, [*self._loader.faults, *self._settings_faults, *self._followers.faults()])
        if room.review_due:
            self._publish()  # The alarms go out before the slow analyses begin.
            room.review()
        if room.review_due or second is GAP:
            self._publish()

    def _obey(self) -> bool:
        obeyed = not self._commands.empty()
        while not self._commands.empty():
            command = self._commands.get()
            self._room.obey(command)
            self._followers.obey(command)
        return obeyed

    def _publish(self) -> None:
        self._published = time.monotonic()
        state = snapshot(self._room, self._link_status, self._followers.notices())
        self._followers.publish(state)
        if state.notices != self._notices:
            self._notices = state.notices
            log.warning("%s", f"{'. '.join(state.notices)}. Running without." if state.notices else "All outputs work")
        if self._published - self._fed >= HEARTBEAT_S:
            self._fed = self._published
            notify("READY=1\nWATCHDOG=1")
