"""Real SIGKILLs of `ctg-edge run` on a pseudo-terminal, over half of them aimed at a change of patient."""

import math
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from random import Random
from typing import NamedTuple

from ctg_edge.domain.settings import Settings
from ctg_edge.domain.trace import Second
from ctg_edge.emulator.line import Line
from ctg_edge.emulator.monitor import REPLAY, Monitor
from ctg_edge.link.messages import Note
from ctg_edge.store.reader import Reader
from hil_tests.box import Box, wait_for
from soak import audit
from soak.labours import labour

KILLS_A_RECORD = 10
AIM_S = 0.15
"""A command waits up to 0.1 s for the loop, and is written within the next few hundredths."""


class Contents(NamedTuple):
    """The whole record, in order."""

    seconds: list[tuple]
    notes: list[str]
    alarms: list[tuple]
    """Of the woman or the fetus. Each is named by the number of the second that raised it."""
    starts: dict[int, bool]
    """The number of each case's first second, and whether it is unconfirmed."""


def _samples(second: Second) -> tuple:
    return second.fhr1.bpm, second.fhr2.bpm, second.mhr.bpm, second.toco


def _contents(reader: Reader) -> Contents:
    """Read again until it stands still, since the box may be writing."""
    while True:
        cases, found = reader.cases(), Contents([], [], [], {})
        for case in cases:
            stored = reader.seconds(case.id)
            numbers = {t_s + 1: number for number, (t_s, _) in enumerate(stored, len(found.seconds))}
            found.starts[len(found.seconds)] = case.unconfirmed
            found.seconds.extend(_samples(second) for _, second in stored)
            found.notes.extend(remark.text for remark in reader.remarks(case.id) if remark.kind == "note")
            alarms = (alarm for alarm in reader.alarms(case.id) if alarm.fetus and alarm.start_s in numbers)
            found.alarms.extend((numbers[one.start_s], one.id, one.fetus, one.priority) for one in alarms)
        if reader.cases() == cases:
            return found


class Life(NamedTuple):
    process: subprocess.Popen
    box: Box
    monitor: Monitor

    def play(self, messages: list) -> None:
        frames = self.box.ask("state")["link"]["frames"] + len(messages)
        for message in messages:
            self.monitor.send(message)
        wait_for("the frames", lambda: self.box.ask("state")["link"]["frames"] >= frames)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


@contextmanager
def _life(folder: Path) -> Iterator[Life]:
    """Unless it has been killed, it is stopped as a service is, which also dismisses the annunciator."""
    with closing(Line()) as line:
        command = [Path(sys.executable).with_name("ctg-edge"), "run", "--port", line.path, "--data-dir", folder]
        with subprocess.Popen(
            [*command, "--http", "127.0.0.1:0"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            try:
                box = Box(process.stdout.readline().split()[-1])
                wait_for("the box to open the port", lambda: line.read(0.05))
                yield Life(process, box, Monitor(line, identity=REPLAY, speed=math.inf))
            finally:
                process.terminate()


class Killer:
    """Works through one record."""

    def __init__(self, folder: Path, random: Random) -> None:
        self.counts: Counter[str] = Counter()
        self._folder, self._random = folder, random
        self._reader = Reader(folder)
        self._labour = labour(random)

    def kill_in_the_stream(self) -> None:
        with _life(self._folder) as life:
            self._feed(life, self._random.randrange(60, 600))
            before = _contents(self._reader)
            burst = list(islice(self._labour, self._random.randrange(1, 300)))
            for second in burst:
                life.monitor.send(second)
            time.sleep(self._random.uniform(0, 0.3))
            life.kill()
        after = _contents(self._reader)
        sent = before.seconds + list(map(_samples, burst))
        assert len(after.seconds) >= len(before.seconds) and after.seconds == sent[: len(after.seconds)], "6: seconds"
        self._check_entries(before, after)
        self.counts["kills in the stream"] += 1

    def kill_at_a_change(self) -> None:
        """After a boot, another woman is on the monitor for a while. Then a button is pressed."""
        with closing(sqlite3.connect(self._reader.path)) as connection, connection:
            connection.execute("UPDATE cases SET boot_id = 'an earlier boot'")
        break_at, self._labour = len(_contents(self._reader).seconds), labour(self._random)
        command = self._random.choice(["new_patient", "new_patient", "end_case"])
        with _life(self._folder) as life:
            assert life.box.ask("state")["ask_same_patient"], "6: it does not ask after a boot"
            self._feed(life, self._random.choice([120, 600, 600, 1800, 7500]))
            before, case_id = _contents(self._reader), self._reader.open_case().id
            life.box.ask("command", {"command": command})
            if self._random.random() < 0.3:
                time.sleep(self._random.uniform(0, AIM_S))
            else:  # A loaded machine may take longer than that to obey.
                wait_for("the change", lambda: not life.box.ask("state")["ask_same_patient"])
            life.kill()
        after, still_open = _contents(self._reader), self._reader.open_case()
        assert after.seconds == before.seconds, "6: seconds"
        self._check_entries(before, after)
        if still_open and still_open.id == case_id:
            assert after.starts == before.starts and still_open.break_end_s is not None, "6: half a change"
            self.counts["kills before the change was written"] += 1
        else:
            assert after.starts == before.starts | {break_at: command == "end_case"}, "6: split in the wrong place"
            assert (still_open is None) == (command == "end_case"), "6: half a change"
            self.counts["kills after the change was written"] += 1

    def finish(self) -> None:
        with _life(self._folder) as life:
            before = _contents(self._reader)
            life.box.ask("command", {"command": "end_case"})
            wait_for("the final events", lambda: all(case.events_final for case in self._reader.cases()))
        assert _contents(self._reader).seconds == before.seconds, "6: seconds"
        self.counts["cases compared after kills"] += audit.check_events(self._reader, Settings(), thoroughly=False)

    def has_patient(self) -> bool:
        case = self._reader.open_case()
        return bool(case and self._reader.cover(case.id).occupied)

    def _feed(self, life: Life, length_s: int) -> None:
        """And wait until the disk has it."""
        before = _contents(self._reader)
        seconds, note = list(islice(self._labour, length_s)), f"note {self._random.random():.6f}"
        life.play([*seconds, Note(note)])
        wait_for("the writer", lambda: (case := self._reader.open_case()) and self._holds(case.id, note))
        after = _contents(self._reader)
        assert after.seconds == before.seconds + list(map(_samples, seconds)), "6: seconds"
        assert after.notes == [*before.notes, note], "6: notes"

    def _holds(self, case_id: str, note: str) -> bool:
        return any(remark.text == note for remark in self._reader.remarks(case_id))

    @staticmethod
    def _check_entries(before: Contents, after: Contents) -> None:
        assert after.notes == before.notes, "6: notes"
        assert len(set(after.alarms)) == len(after.alarms) and set(after.alarms) >= set(before.alarms), "6: alarms"


def run_kills(seed: int, kills: int) -> Counter[str]:
    """Raises AssertionError if a promise is broken. The instant of each kill does not repeat."""
    random = Random(f"kills {seed}")
    with tempfile.TemporaryDirectory(prefix="ctg-soak-") as folder:
        killer = Killer(Path(folder), random)
        try:
            for _ in range(kills):
                aimed = killer.has_patient() and random.random() < 0.65
                killer.kill_at_a_change() if aimed else killer.kill_in_the_stream()
        finally:
            killer.finish()
        return killer.counts + Counter({"real kills": kills})
