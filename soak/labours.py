"""Shifts made from the public recordings, with faults and presses drawn at random. A seed fixes everything."""

import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from random import Random

from msgspec.structs import replace

from ctg_edge.domain.commands import (
    Acknowledge,
    PauseAudio,
    PauseMonitoring,
    ResumeAudio,
    ResumeMonitoring,
    SetLimits,
    SetTwins,
)
from ctg_edge.domain.trace import GAP, SILENT, Channel, Second, Source
from ctg_edge.errors import InputError
from ctg_edge.link.messages import BloodPressure, Fault, Saturation
from ctg_edge.recordings import read_recording
from ctg_training.data import data_root
from soak.shift import Shift

SHIFT_S = 8 * 3600
MEAN_QUIET_S = 600
"""Between one happening and the next."""
THOROUGH_EVERY = 10
"""Every so many shifts are compared with `analyze` itself, and the rest with its engine alone."""
UNPLUGGED = Second(Channel(source=Source.NONE), Channel(source=Source.NONE))
_IN_MEMORY = Path("/dev/shm")


@cache
def recordings() -> list[Path]:
    root = data_root()
    paths = sorted(path for suffix in ("hea", "fhr", "fhrm") for path in root.rglob(f"*.{suffix}"))
    if not paths:
        raise InputError(f"{root}: no recordings; set CTG_DATA, or run `ctg-train fetch`")
    return paths


def labour(random: Random) -> Iterator[Second]:
    """One woman's trace, without end. For one in eight, a second recording is her other twin."""
    twins = random.random() < 1 / 8
    while True:
        first = read_recording(random.choice(recordings())).seconds()
        if twins:
            other = read_recording(random.choice(recordings())).seconds()
            first = (replace(one, fhr2=two.fhr1) for one, two in zip(first, other, strict=False))
        yield from first


def run_shift(seed: int) -> Counter[str]:
    """Raises AssertionError if a promise is broken."""
    with tempfile.TemporaryDirectory(prefix="ctg-soak-", dir=_IN_MEMORY if _IN_MEMORY.is_dir() else None) as folder:
        shift = Shift(Path(folder))
        try:
            Happenings(shift, Random(seed)).run()
            shift.finish(thoroughly=seed % THOROUGH_EVERY == 0)
        finally:
            shift.box.kill()
        return shift.counts


class Happenings:
    def __init__(self, shift: Shift, random: Random) -> None:
        self._shift, self._random = shift, random
        self._woman, self._labour = shift.woman, labour(random)

    def run(self) -> None:
        shift, random = self._shift, self._random
        weights = {
            self._acknowledge: 16,
            self._press: 8,
            self._write: 10,
            self._answer: 16,
            self._lose_signal: 8,
            self._fall: 4,
            self._follow_the_mother: 3,
            self._toilet: 2,
            self._restart: 4,
            self._boot: 3,
            self._break: 2,
            self._end: 3,
        }
        while shift.counts["seconds"] < SHIFT_S:
            shift.play(self._next(round(random.expovariate(1 / MEAN_QUIET_S))))
            random.choices(list(weights), list(weights.values()))[0]()

    def _next(self, length_s: int) -> Iterator[Second]:
        if self._woman != self._shift.woman:
            self._woman, self._labour = self._shift.woman, labour(self._random)
        return islice(self._labour, length_s)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _kill_point(self) -> int | None:
        return self._random.randrange(3) if self._chance(0.3) else None

    def _acknowledge(self) -> None:
        seen = tuple(alarm.as_seen for alarm in self._shift.state.alarms[:2])
        self._shift.play(self._next(self._random.randrange(3)))
        self._shift.press(Acknowledge(seen if self._chance(0.5) else None))

    def _press(self) -> None:
        limits = SetLimits(self._random.randrange(90, 121), self._random.randrange(150, 201))
        presses = [PauseAudio(), PauseAudio(), ResumeAudio(), ResumeMonitoring(), limits, SetTwins(self._chance(0.5))]
        self._shift.press(self._random.choice(presses))

    def _write(self) -> None:
        if self._chance(0.2):
            self._shift.name()
        elif self._chance(0.3):
            self._shift.send(BloodPressure(120, 80, 93, self._random.randrange(60, 130)))
        else:
            self._shift.note(typed=self._chance(0.5))

    def _answer(self) -> None:
        self._shift.answer(self._kill_point())

    def _lose_signal(self) -> None:
        if self._chance(0.1):
            self._shift.send(Fault("503"))
        self._shift.play([self._random.choice([GAP, Second(), UNPLUGGED])] * self._random.choice([3, 20, 90, 700]))

    def _fall(self) -> None:
        """With something pressed, or the box restarted, in the middle of it."""
        fallen = Channel((float(self._random.randrange(55, 105)),) * 4)
        for happening in (self._random.choice([self._acknowledge, self._end, self._boot, self._answer]), lambda: None):
            seconds = self._next(self._random.randrange(30, 300))
            self._shift.play(replace(second, fhr1=fallen, fhr2=SILENT) for second in seconds)
            happening()

    def _follow_the_mother(self) -> None:
        bpm = float(self._random.randrange(70, 135))
        for _ in range(self._random.randrange(2, 10)):
            self._shift.send(Saturation(98, bpm))
            self._shift.play(replace(second, fhr1=Channel((bpm,) * 4), mhr=SILENT) for second in self._next(60))

    def _toilet(self) -> None:
        self._shift.press(PauseMonitoring(self._random.choice([5, 10, 20])))
        self._shift.play([self._random.choice([GAP, UNPLUGGED])] * self._random.randrange(900))

    def _restart(self) -> None:
        if self._chance(0.5):
            self._shift.restart(self._random.choice([0, 5, 60, 900]))
        else:
            self._shift.kill_during(next(self._next(1)), self._random.randrange(3))

    def _boot(self) -> None:
        outage_s = self._random.choice([0, 40, 2000, 9000])
        self._shift.restart(outage_s, boot=self._chance(0.7), another_woman=self._chance(0.5))

    def _break(self) -> None:
        self._shift.long_break(self._chance(0.5), self._chance(0.6), self._random.choice([0, 200, 2000]))
        if self._chance(0.3):
            self._shift.kill_during(next(self._next(1)), self._random.randrange(4))

    def _end(self) -> None:
        self._shift.end(self._kill_point(), as_new_patient=self._chance(0.3))
        if self._chance(0.15):
            self._shift.play([Second()] * self._random.randrange(4000))
