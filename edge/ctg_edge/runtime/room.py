"""One bed: takes the monitor's messages and the users' commands, and keeps each in the right woman's case.

`patients.py` decides, and this carries it out. It waits for nothing, and does no I/O but through the followers.
"""

import logging
import secrets
import time
from collections.abc import Callable, Sequence
from typing import Protocol

from msgspec import UNSET
from msgspec.structs import asdict, replace

from ctg_edge.analysis import ENGINE_VERSION
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import (
    ClockSet,
    Command,
    EndCase,
    Mark,
    NewPatient,
    ResumeMonitoring,
    SamePatient,
    SetPatient,
)
from ctg_edge.domain.follower import Move, Recorder
from ctg_edge.domain.mislabelled import with_mother_in_her_channel
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Patient, Remark
from ctg_edge.domain.thresholds import SOMEBODY_S
from ctg_edge.domain.trace import Second
from ctg_edge.link.messages import SYNTHETIC_MODEL, Fault, Identity, Message
from ctg_edge.runtime import commands, handover, remarks
from ctg_edge.runtime.case import TAIL_S, Choice, OpenCase
from ctg_edge.runtime.chores import Chores, EngineSource
from ctg_edge.runtime.mother import Measurement, has_heart_rate
from ctg_edge.runtime.patients import Ask, Close, Open, Patients, Split, Step
from ctg_edge.runtime.resume import Outage, take_up
from ctg_edge.store.cover import Cover
from ctg_edge.store.recorder import Store
from ctg_edge.words import remarks as words

log = logging.getLogger(__name__)

FAULT_SHOWN_S = 30


class Audience(Recorder, Protocol):
    """The followers, the store among them."""

    def split_case(self, move: Move) -> None: ...


def new_case(started_unix: float, synthetic: bool) -> Case:
    # The random part keeps ids apart on a box whose clock starts from the same date at every boot.
    label = time.strftime("%Y%m%d-%H%M%S", time.localtime(started_unix))
    return Case(f"{label}-{secrets.token_hex(2)}", started_unix, synthetic)


class Room:
    def __init__(
        self,
        settings: Settings,
        followers: Audience,
        store: Store,
        analysis: EngineSource,
        now_unix: Callable[[], float],
    ) -> None:
        self.bed = settings.box.bed
        self.patients = Patients()
        self.case = OpenCase(settings, None, followers)
        self.chores = Chores(store, analysis)
        self._settings = settings
        self._followers = followers
        self._store = store
        self.analysis = analysis
        self._now_unix = now_unix
        self._cover = Cover()
        self._live_throughout = False
        """The case's engine has had each of its seconds, and no other."""
        self._mishaps = self._replacements = 0
        self._identity: Identity | None = None
        self._unidentified: Case | None = None
        self._fault: tuple[int, Condition] | None = None

    def resume(self) -> None:
        """Carry on with the case that the record has open, if it has one."""
        if (stored := self._store.resume(TAIL_S)) is None:
            return
        outage = Outage.measure(stored, self._now_unix(), bool(self._store.problem))
        taken_up = take_up(stored, outage, self._settings, self._followers, self._store.reader)
        self.case, self.patients, self.chores.catch_up, self._cover = taken_up
        log.info("Carrying on with case %s", stored.case.id)
        # A stretch that is kept apart now began by the clock as it was before the outage.
        then_unix = stored.last_unix + self.case.t_s - stored.end_s
        with self._store.together():
            self._followers.open_case(stored.case)
            self._store.set_cover(self._cover)
            if outage.is_end:
                self._follow(self.patients.abandon(), then_unix)
                return
            if outage.is_break:
                self.case.vitals.drop_pulse()
                self._follow(self.patients.outage(), then_unix)
            self._say(words.RESTARTED, {"outage_s": outage.length_s, "break": outage.is_break})
            self.case.record([remarks.of_setup(self.case.stamp_s, self._settings)])

    def step(self, second: Second, faults: Sequence[Condition] = ()) -> None:
        """One second, as far as its alarms. If `review_due`, call `review` before anything else."""
        second = with_mother_in_her_channel(second)
        if steps := self.patients.second(second.received, has_heart_rate(second)):
            self._follow(steps, second=second)
        case = self.case
        if (stretch := self.patients.stretch) and stretch.heart_s >= SOMEBODY_S and case.paused_before_break:
            commands.obey(case, ResumeMonitoring())  # The pause was one woman's, and this may be another.
        pause = case.pipeline.monitoring_pause
        left_s = pause.left_s
        case.step(second, [*faults, *self._monitor_fault()])
        if left_s and not pause.left_s:
            self._say(words.PAUSE_RAN_OUT if left_s == 1 else words.MONITORING_RESUMED, {})
        if not (case.pipeline.channels.standby or self._cover.watched):
            self.patients.admit()
        if not self._cover.watched or not self._cover.occupied:
            self._write_cover()
        if self._replacements != self._store.replacements:
            self._replacements = self._store.replacements
            self._restate()

    @property
    def review_due(self) -> bool:
        return self.case.pipeline.minute_due

    def review(self) -> None:
        self.case.review()
        self._follow(self.patients.expire())
        self.case.pipeline.channels.await_fetus(self.patients.vacated)

    def receive(self, message: Message) -> None:
        """Anything from the monitor but a second."""
        if isinstance(message, Identity):
            self._identify(message)
        elif isinstance(message, Fault):
            self._fault = (FAULT_SHOWN_S, Condition("monitor_fault", detail=message.describe()))
        else:
            self._follow(self.patients.note())
        if isinstance(message, Measurement):
            self.case.vitals.take(self.case.stamp_s, message)
        self.case.record([remarks.of_message(self.case.stamp_s, message)])

    def obey(self, command: Command) -> None:
        match command:
            case NewPatient(break_end_s) if break_end_s not in (None, self.case.break_s):
                return  # That question has been answered, and the case must not end for a second touch.
            case NewPatient() | EndCase() | SamePatient():
                with self._store.together():
                    self._answer(command)
                return
            case SetPatient():
                self._follow(self.patients.name(_details(command)))
            case ClockSet(shift_s) if self.case.case:
                self._relabel(replace(self.case.case, started_unix=max(0, self.case.case.started_unix + shift_s)))
            case _ if isinstance(command, Mark | Choice):
                self._follow(self.patients.note())
        commands.obey(self.case, command)

    def work(self) -> bool:
        """A few milliseconds of analysis of the past. False if there is none to do just now."""
        catch_up = self.chores.catch_up
        worked = self.chores.step()
        if catch_up and not self.chores.catch_up:
            self._live_throughout &= catch_up.from_start and (self.case.twins is None or not self.case.t_s)
            self._say(words.ANALYSIS_STARTED, {"engine": ENGINE_VERSION, "models": self.analysis.model_versions})
        return worked

    def _answer(self, command: NewPatient | EndCase | SamePatient) -> None:
        if isinstance(command, SamePatient):
            self._live_throughout &= not self.case.one_fetus_in_doubt
            commands.obey(self.case, command)
            self.case.set_break(None)
            self._follow(self.patients.same_patient())
            return
        steps = self.patients.end_case() if isinstance(command, EndCase) else self.patients.new_patient()
        closes = not steps or isinstance(steps[-1], Close)
        self._follow(steps[:-1] if closes else steps, settled=not closes)
        commands.obey(self.case, EndCase() if closes else command)
        if closes:
            self._follow(steps[-1:] or [Close(keep=False)])

    def _follow(
        self, steps: Sequence[Step], now_unix: float | None = None, second: Second | None = None, settled: bool = True
    ) -> None:
        """`second` is the one that is about to be stepped. `settled` is false if more steps are to come."""
        with self._store.together():
            for step in steps:
                match step:
                    case Open():
                        self._open(step, second or self.case.latest)
                    case Ask(break_s):
                        self._ask(break_s)
                    case Split():
                        self._split(step, self._now_unix() if now_unix is None else now_unix)
                    case Close(keep):
                        self._close(keep)
            if settled:
                self._write_cover()

    def _open(self, step: Open, second: Second) -> None:
        waiting, case = self.case, self._new_case(self._now_unix())
        self._followers.open_case(case)
        cover = Cover(patient=step.patient, occupied=step.occupied)
        self._begin(OpenCase(self._settings, case, self._followers), cover)
        self._live_throughout, self._mishaps = True, self._store.mishaps
        self.case.pipeline.channels.await_fetus(self.patients.vacated)
        handover.follow(waiting, self.case, second)
        handover.bring_forward(waiting, self.case)
        self.work()  # If the engine is ready, it joins before the first second.

    def _ask(self, break_s: int) -> None:
        self.case.set_break(break_s)
        self.case.vitals.drop_pulse()
        self._record_question(break_s)

    def _split(self, step: Split, now_unix: float) -> None:
        old = self.case
        case = self._new_case(now_unix - (old.t_s - step.first_s))
        new, move, continued = handover.split(old, step, self._settings, case)
        self._store.set_cover(replace(self._cover, newcomer=Patient(), break_s=None))
        self._followers.split_case(move)
        self._begin(new, Cover(patient=step.patient, unconfirmed=step.unconfirmed, occupied=step.occupied))
        self._live_throughout, self.chores.unsettled = False, True
        new.record(continued)
        if self.patients.heart_s >= SOMEBODY_S:
            new.pipeline.channels.admit()
        if step.unconfirmed:
            new.record([Remark(0, "setup", new.translate(words.KEPT_APART), {"unconfirmed": True})])

    def _close(self, keep: bool) -> None:
        old = self.case
        if old.case:
            final = self._finish() and self._live_throughout and old.latest.received
            final = (
                final
                and not old.one_fetus_in_doubt
                and self._mishaps == self._store.mishaps
                and not self._store.problem
            )
            self._store.set_cover(replace(self._cover, newcomer=Patient(), break_s=None, events_final=final))
            self._followers.close_case(old.t_s if keep else 0)
            self.chores.unsettled |= not final
        self.case = OpenCase(self._settings, None, self._followers)
        self._cover = Cover()
        self.chores.end()
        handover.follow(old, self.case, old.latest)

    def _finish(self) -> bool:
        """Record the events that were still provisional. False if there is no engine to say, or it fails."""
        if engine := self.case.pipeline.engine:
            try:
                self.case.record(engine.finish())
                return True
            except Exception:
                log.exception("The last events of the case could not be found")
        return False

    def _new_case(self, started_unix: float) -> Case:
        case = new_case(started_unix, self._identity is not None and self._identity.model == SYNTHETIC_MODEL)
        log.info("Case %s begins", case.id)
        self._unidentified = None if self._identity else case
        return case

    def _begin(self, case: OpenCase, cover: Cover) -> None:
        self.case = case
        self.chores.begin(case)
        self._cover = replace(cover, bed=self.bed)
        self._store.set_cover(self._cover)
        case.record([remarks.of_setup(0, self._settings)])
        if self._identity:
            case.record([remarks.of_message(0, self._identity)])

    def _write_cover(self) -> None:
        patients, stretch = self.patients, self.patients.stretch
        cover = replace(
            self._cover,
            patient=patients.patient,
            newcomer=stretch.patient if stretch else Patient(),
            break_s=stretch.break_s if stretch else None,
            unconfirmed=patients.unconfirmed,
            occupied=patients.occupied,
            vacated=patients.vacated,
            watched=not self.case.pipeline.channels.standby,
        )
        if self.case.case and cover != self._cover:
            self._cover = cover
            self._store.set_cover(cover)

    def _restate(self) -> None:
        """Record again what a restart needs, since a new record file may have none of it."""
        case = self.case
        self._store.set_cover(self._cover)
        case.record([remarks.of_setup(case.stamp_s, self._settings), *case.pipeline.alarms.shown])
        commands.restate(case)
        if case.break_s is not None:
            self._record_question(case.break_s)

    def _record_question(self, break_s: int) -> None:
        self.case.record([Remark(self.case.t_s, "setup", self.case.translate(words.ASKED), {"doubt_s": break_s})])

    def _say(self, sentence: str, data: dict[str, object]) -> None:
        self.case.record([Remark(self.case.stamp_s, "setup", self.case.translate(sentence), data)])

    def _identify(self, identity: Identity) -> None:
        """A monitor that was already sending opens a case before it has said what it is."""
        self._identity, case = identity, self.case.case
        if case and case is self._unidentified and identity.model == SYNTHETIC_MODEL:
            self._relabel(replace(case, synthetic=True))
        self._unidentified = None

    def _relabel(self, case: Case) -> None:
        self.case.case = case
        self._store.open_case(case)

    def _monitor_fault(self) -> list[Condition]:
        if not self._fault:
            return []
        left_s, condition = self._fault
        self._fault = (left_s - 1, condition) if left_s > 1 else None
        return [condition]


def _details(command: SetPatient) -> dict[str, object]:
    """The fields that it sets, with a blank for each that it clears."""
    blank = asdict(Patient())
    given = {field: value.strip() if isinstance(value, str) else value for field, value in asdict(command).items()}
    return {field: value or blank[field] for field, value in given.items() if value is not UNSET}
