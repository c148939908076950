"""The main loop: read, step, publish. Nothing in it waits for the disk, a viewer or the sound card."""

import logging
import queue
import time
from contextlib import ExitStack
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.analysis import ENGINE_VERSION
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import Command, EndCase, NewPatient
from ctg_edge.domain.follower import Wiring
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, LinkStatus, Remark
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.errors import InputError
from ctg_edge.link.messages import SYNTHETIC_MODEL, Fault, Identity, Message
from ctg_edge.link.port import Link
from ctg_edge.runtime import commands, remarks
from ctg_edge.runtime.case import OpenCase, new_case
from ctg_edge.runtime.clock import GapClock
from ctg_edge.runtime.followers import Followers
from ctg_edge.runtime.resume import ABANDONED_S, resume_case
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
FAULT_SHOWN_S = 30
EMPTY_CASE_S = 3600
"""A case that has seen no patient for this long is dropped, so that an idle box records nothing."""


class Runtime:
    def __init__(
        self, settings: Settings, data_dir: Path, settings_error: str = "", capture: Path | None = None
    ) -> None:
        self.stopping = False
        self._settings = settings
        self._settings_error = settings_error
        self._commands: queue.SimpleQueue[Command] = queue.SimpleQueue()
        self._identity: Identity | None = None
        self._unidentified: Case | None = None
        self._store_replacements = 0
        self._fault: tuple[int, Condition] | None = None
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
            self._store = self._followers.store
            self._recorders = (self._followers,)
            self._case = self._resume() or OpenCase(settings, None, ())
            if self._store.in_use:
                raise InputError(f"{data_dir}: another `ctg-edge run` is recording there; give each its own --data-dir")
            # Only now, or the first answers after a restart would say that there is no case and no alarm.
            self._followers.publish(snapshot(self._case, self._link_status, self._loader, self._notices))
            self.url = self._followers.start()
            self._parts = parts.pop_all()

    def run(self) -> None:
        """Until `stopping` is set."""
        clock = GapClock(time.monotonic())
        self._wait_for_engine()
        while not self.stopping:
            catching_up = self._catch_up()
            messages = self._link.poll(0 if catching_up else POLL_S)
            now = time.monotonic()
            for _ in range(clock.gaps(now, sum(isinstance(message, Second) for message in messages))):
                self._step(GAP)
            for message in messages:
                self._receive(message)
            self._link_status = self._link.status  # Only now, so that a frame that is counted has been assessed.
            obeyed = self._obey()
            if messages or obeyed or now - self._published >= HEARTBEAT_S:
                self._publish()

    def close(self) -> None:
        """The one way down. The case stays open, for the next start to carry on."""
        self._parts.close()

    def _wait_for_engine(self) -> None:
        deadline = time.monotonic() + HEAD_START_S
        self._publish()
        while not (self.stopping or self._loader.compiling or time.monotonic() > deadline):
            if self._loader.done.wait(POLL_S) and not self._catch_up():
                break
            self._obey()
            self._publish()

    def _catch_up(self) -> bool:
        """True while the open case's engine is behind."""
        case, make_engine = self._case, self._loader.make_engine
        if case.pipeline.engine or not make_engine or not case.case:
            return False
        case.catch_up(make_engine)
        if case.pipeline.engine:
            models = self._loader.model_versions
            case.record([Remark(case.t_s, "setup", "Analysis started", {"engine": ENGINE_VERSION, "models": models})])
            self._publish()
        return not case.pipeline.engine

    def _receive(self, message: Message) -> None:
        if isinstance(message, Second):
            if self._case.case is None:
                self._begin_case([])
            self._step(message)
            return
        if isinstance(message, Identity):
            self._identify(message)
        elif isinstance(message, Fault):
            self._fault = (FAULT_SHOWN_S, Condition("monitor_fault", detail=message.describe()))
        self._case.record([remarks.of_message(self._case.t_s, message)])

    def _identify(self, identity: Identity) -> None:
        """A monitor that was already sending opens a case before it has said what it is."""
        self._identity, case = identity, self._case
        if case.case and case.case is self._unidentified and identity.model == SYNTHETIC_MODEL:
            case.case = replace(case.case, synthetic=True)
            self._store.open_case(case.case)
        self._unidentified = None

    def _step(self, second: Second) -> None:
        case = self._case
        if not second.received:
            case.pipeline.channels.link_problem = self._link.status.problem or ""
        case.step(second, self._faults())
        if self._store_replacements != self._store.replacements:
            self._store_replacements = self._store.replacements
            case.record([remarks.of_setup(case.t_s, self._settings)])
            commands.restate(case)
        if case.pipeline.minute_due:
            self._publish()  # The alarms go out before the slow analyses begin.
            case.review()
            channels = case.pipeline.channels
            if case.case and channels.quiet_s >= (EMPTY_CASE_S if channels.standby else ABANDONED_S):
                self._end_case(0 if channels.standby else case.t_s)
            self._publish()
        elif second is GAP:
            self._publish()

    def _faults(self) -> list[Condition]:
        """What is wrong with the box or the monitor, this second."""
        faults = list(self._loader.faults)
        if self._fault:
            left_s, condition = self._fault
            self._fault = (left_s - 1, condition) if left_s > 1 else None
            faults.append(condition)
        if self._settings_error:
            faults.append(Condition("settings_reset", detail=self._settings_error))
        return faults + self._followers.faults()

    def _obey(self) -> bool:
        obeyed = not self._commands.empty()
        while not self._commands.empty():
            command = self._commands.get()
            if isinstance(command, NewPatient | EndCase):
                self._new_patient()
            else:
                commands.obey(self._case, command)
            self._followers.obey(command)
        return obeyed

    def _publish(self) -> None:
        self._published = time.monotonic()
        state = snapshot(self._case, self._link_status, self._loader, self._followers.notices())
        self._followers.publish(state)
        if state.notices != self._notices:
            self._notices = state.notices
            log.warning("%s", f"{'. '.join(state.notices)}. Running without." if state.notices else "All outputs work")
        if self._published - self._fed >= HEARTBEAT_S:
            self._fed = self._published
            notify("READY=1\nWATCHDOG=1")

    def _resume(self) -> OpenCase | None:
        try:
            case = resume_case(self._store, self._settings, self._recorders)
        except Exception:
            log.exception("The open case cannot be carried on, so a new one begins")
            return None
        if case:
            case.record([remarks.of_setup(case.t_s, self._settings)])
        return case

    def _new_patient(self) -> None:
        """If the box had been asking, all since the break was the new patient's, and moves to her case."""
        old = self._case
        moved, notes = old.since_break()
        self._end_case(old.doubt_s if moved and old.doubt_s is not None else old.t_s)
        if moved:
            self._begin_case(moved)
            self._case.record(notes)

    def _end_case(self, end_s: int) -> None:
        self._case.close(end_s)
        self._replace_case(OpenCase(self._settings, None, ()))

    def _begin_case(self, moved: list[Second]) -> None:
        synthetic = self._identity is not None and self._identity.model == SYNTHETIC_MODEL
        case = OpenCase(self._settings, new_case(time.time() - len(moved), synthetic), self._recorders)
        log.info("Case %s begins", case.case and case.case.id)
        self._unidentified = None if self._identity else case.case
        earlier = self._case
        self._replace_case(case)
        case.record([remarks.of_setup(case.t_s, self._settings)])
        if self._identity:
            case.record([remarks.of_message(case.t_s, self._identity)])
        for command in earlier.choices():
            commands.obey(case, command)
        for second in moved:
            case.step(second, self._faults())
        self._catch_up()

    def _replace_case(self, case: OpenCase) -> None:
        """The box's own faults outlast a patient, and are not announced afresh for each."""
        standing = [a for a in self._case.pipeline.alarms.shown if a.kind == "technical" and a.fetus is None]
        case.record(
            case.pipeline.alarms.restore(
                replace(alarm, start_s=0, acknowledged_s=None if alarm.acknowledged_s is None else 0)
                for alarm in standing
                if alarm.id not in ("link_lost", "twin_coincidence")
            )
        )
        self._case = case
