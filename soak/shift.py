"""A shift at one bed: women come and go, staff press buttons, and the box is killed. Each promise is checked."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from copy import copy
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.domain.commands import Acknowledge, Command, EndCase, Mark, NewPatient, SamePatient, SetPatient
from ctg_edge.domain.state import State
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.link.messages import Message, Note
from soak import audit
from soak.simulated import SimulatedBox
from tests.alarms.promises import Promises, sounds

BREAK_S = 30 * 60
STRAY_S = 30
IDLE_S = 3600
WRITE_EVERY_S = 600


class Shift:
    """Staff may ignore the box's question, but never answer it falsely."""

    def __init__(self, folder: Path) -> None:
        self.truth, self.witness = audit.Truth(), audit.Witness()
        self.box = SimulatedBox(folder, follower=self.witness)
        self.state: State = self.box.state
        self.counts: Counter[str] = Counter()
        self.woman = 0
        self._promises = Promises()
        self._last_seen = self._asked_about = 0
        """The woman who last gave a sign, and she who had when the box last asked."""
        self._unannounced = False
        """The woman has changed in a quiet break, and the box has had no sign of her yet."""
        self._quiet_s = 0
        self._between_s: deque[int] = deque(maxlen=STRAY_S - 1)
        """The time from one second with a heart rate to the next, for as many of the latest as may be stray."""
        self._unsaved: list[str] = []
        """Notes made while there is no case, which only memory holds."""

    def play(self, seconds: Iterable[Second]) -> None:
        for second in seconds:
            self._second(second)
            if self.counts["seconds"] % WRITE_EVERY_S == 0:
                self.box.write()

    def send(self, message: Message) -> None:
        if not self._unannounced:
            self._sign(lambda: self.box.send(message))

    def note(self, typed: bool) -> None:
        self._unannounced = False
        self.counts["notes"] += 1
        text = f"note {self.counts['notes']}"
        self.truth.notes[text] = self.woman
        self._sign(lambda: self.box.room.obey(Mark(text)) if typed else self.box.send(Note(text)))
        if self.state.case is None:
            self._unsaved.append(text)

    def name(self) -> None:
        self._sign(lambda: self.box.room.obey(SetPatient(name=str(self.woman))))
        assert self.state.patient.name == str(self.woman)
        self._unannounced = False

    def press(self, command: Command) -> None:
        """Any but those that end a case or answer the question."""
        self.counts["presses"] += 1
        if isinstance(command, Acknowledge):
            self.box.room.obey(command)
            self.state = self.box.state
            self._promises.acknowledged(command.alarms, self.state)
        elif not self._unannounced:
            self._sign(lambda: self.box.room.obey(command))

    def answer(self, killed_after: int | None = None) -> None:
        if not self.state.ask_same_patient or self._unannounced:
            return
        same, before = self.woman == self._asked_about, self.state
        if self._change(SamePatient() if same else NewPatient(), killed_after):
            self.counts["same patient" if same else "new patient"] += 1
            self.truth.breaks[self._answered][1] = "same" if same else "new"
            if killed_after is None:
                assert not self.state.ask_same_patient and (self.state.case == before.case) == same
                self._check_alarms_moved(before)

    def end(self, killed_after: int | None = None, as_new_patient: bool = False) -> None:
        """And the next woman comes."""
        command = NewPatient() if as_new_patient and not self.state.ask_same_patient else EndCase()
        if self._change(command, killed_after):
            self.counts["ends"] += 1
            self.truth.ends.add(len(self.truth.seconds))
            self._unsaved, self._unannounced = [], False
            self.woman = self._last_seen = self.woman + 1
            assert self.state.case is None and not self.state.patient.name and not self.state.ask_same_patient

    def long_break(self, linked: bool, another_woman: bool, extra_s: int = 0) -> None:
        self.counts["breaks"] += 1
        self.play([Second() if linked else GAP] * (BREAK_S + extra_s))
        if another_woman:
            self.woman, self._unannounced = self.woman + 1, True

    def restart(self, outage_s: int, boot: bool = False, another_woman: bool = False) -> None:
        """The woman can change only in a boot or a long outage."""
        self.counts["boots" if boot else "restarts"] += 1
        before = self.state
        self.box.kill()
        self._start(outage_s, boot)
        if another_woman and (boot or outage_s >= BREAK_S):
            self.woman += 1
            self._unannounced = False
        if before.case and self.state.case and self.state.case.id == before.case.id:
            assert self.state.t_s > before.t_s - 60, "trace time went back"
            assert set(self.state.alarms) == set(before.alarms), f"6: {before.alarms} became {self.state.alarms}"
            if self.state.ask_same_patient == before.ask_same_patient:
                assert (self.state.patient, self.state.limits) == (before.patient, before.limits)

    def kill_during(self, second: Second, after_items: int) -> None:
        """A kill while one second, and all that it sets off, is on its way to the disk."""
        self.box.write()
        truth, undo, questions = self.truth, self._remember_alarms(), len(self.truth.breaks)
        place, seen, asked = len(truth.seconds), (self._last_seen, self._unannounced), self._asked_about
        was_open, unsaved, quiet_s = self.box.reader.open_case(), self._unsaved, self._quiet_s
        self._second(second)
        self.box.kill(after_items)
        self.counts["kills"] += 1
        now_open = self.box.reader.open_case()
        if (was_open and (was_open.id, was_open.break_end_s)) == (now_open and (now_open.id, now_open.break_end_s)):
            del truth.breaks[questions:]
            self._asked_about, self._unsaved = asked, unsaved
        last = self.box.reader.seconds(now_open.id, now_open.end_s - 1) if now_open else []
        if len(truth.seconds) > place and not (last and last[0][1].status == place % audit.TAGS):
            del truth.seconds[place:], truth.whose[place:]
            (self._last_seen, self._unannounced), self._quiet_s = seen, quiet_s
        undo()
        self._start(0, boot=False)

    def finish(self, thoroughly: bool) -> None:
        self.end()
        self.box.finish_work()
        audit.check_seconds_and_notes(self.box.reader, self.truth)
        audit.check_alarms(self.box.reader, self.witness)
        self.counts["cases compared"] += audit.check_events(self.box.reader, self.box.settings, thoroughly)
        self.counts["cases kept apart"] += sum(case.unconfirmed for case in self.box.reader.cases())
        self.counts["alarms"] += len(self.witness.alarms)

    def _second(self, second: Second) -> None:
        truth, box, before, questions = self.truth, self.box, self.state, self.witness.questions
        self.counts["seconds"] += 1
        heart = any(second.fhr1.bpm + second.fhr2.bpm + second.mhr.bpm)
        if second.received:
            second = replace(second, status=len(truth.seconds) % audit.TAGS)
        box.step(second)
        if self.witness.questions != questions:
            self._asked()
        if second.received:
            truth.seconds.append(second)
            truth.whose.append(self.woman if heart else None)
            self._unsaved = []
        if heart:
            self._between_s.append(self._quiet_s + 1)
            self._last_seen, self._unannounced = self.woman, False
        self._quiet_s = 0 if heart else self._quiet_s + 1
        self.state = state = box.state
        if state.case is before.case:
            self._promises.second(box.room.case.latest, state)
        else:
            self._begin_watch()
        box.review()
        if state.case and not box.room.case.case:
            assert self._quiet_s >= IDLE_S - 1, "6: the case ended by itself"
            truth.ends.add(len(truth.seconds))
            self.state = box.state
            self._begin_watch()

    def _sign(self, act: Callable[[], None]) -> None:
        before, questions = self.state, self.witness.questions
        act()
        if self.witness.questions != questions:
            self._asked()
        self._last_seen = self.woman
        self.state = self.box.state
        if self.state.case is before.case:
            self._promises.changed(self.state)
        else:
            self._unsaved = []
            self._begin_watch()

    def _asked(self, by_outage: bool = False) -> None:
        gone_s = self._quiet_s + sum(self._between_s)
        assert by_outage or gone_s >= BREAK_S - 60, f"6: asked after only {gone_s} s"
        self.truth.breaks.append([len(self.truth.seconds), None])
        self._asked_about = self._last_seen

    def _change(self, command: Command, killed_after: int | None) -> bool:
        """Whether it took effect, which a kill may prevent."""
        self._answered = len(self.truth.breaks) - 1
        if killed_after is None:
            self.box.room.obey(command)
            self.state = self.box.state
            self._begin_watch()
            return True
        self.box.write()
        undo, before = self._remember_alarms(), self._outline()
        self.box.room.obey(command)
        self.box.kill(killed_after)
        self.counts["kills"] += 1
        done = self._outline() != before
        if done:
            self._unsaved = []
        undo()
        self._start(0, boot=False)
        return done

    def _outline(self) -> list[tuple]:
        return [(case.id, case.is_open, case.break_end_s) for case in self.box.reader.cases()]

    def _remember_alarms(self) -> Callable[[], None]:
        """Returns what to call after the kill: each change to an alarm since now may be on the disk, or not."""
        witness = self.witness
        alarms, acknowledgements = copy(witness.alarms), copy(witness.acknowledgements)

        def undo() -> None:
            stored = dict(witness.stored(self.box.reader))
            for key, course in list(witness.alarms.items()):
                if stored.get(key) != course != alarms.get(key):
                    del witness.alarms[key]
                    witness.alarms |= {key: alarms[key]} if key in alarms else {}
            known = {case.id for case in self.box.reader.cases()} | set(origins)
            witness.origins = {name: origin_s for name, origin_s in witness.origins.items() if name in known}
            witness.acknowledgements = acknowledgements

        origins = list(witness.origins)
        return undo

    def _start(self, outage_s: int, boot: bool) -> None:
        for text in self._unsaved:
            del self.truth.notes[text]
        self._unsaved, questions = [], self.witness.questions
        self._quiet_s += outage_s + 1
        self.box.start(outage_s, boot)
        if self.witness.questions != questions:
            self._asked(by_outage=True)
        self.state = self.box.state
        self._begin_watch()

    def _begin_watch(self) -> None:
        self._promises = Promises()
        self._promises.restarted(self.state)

    def _check_alarms_moved(self, before: State) -> None:
        """Whatever began in her stretch, and was on the screen at the answer, still is."""
        first_s = before.t_s - self.state.t_s
        for alarm in before.alarms:
            if self.state.case and alarm.start_s > first_s:
                kept = [one for one in self.state.alarms if one == alarm.moved(-first_s)]
                assert kept and sounds(kept[0]) == sounds(alarm), f"6: {alarm} went at the answer"
