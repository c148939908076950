"""Whose trace this is: cases, breaks and the question "same patient?". No I/O, and no clock but trace time.

Each method takes one thing that happened, and returns the steps that the record has to follow, in order.

    no case ── data ──> open ── a break ──> asking ── same patient ──> open
                         │                    ├────── new patient ───> the stretch is her case
                         └─ end ─> no case    └─ end, another break ─> the stretch is kept apart
"""

from collections.abc import Collection
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import asdict, replace

from ctg_edge.domain.state import Patient
from ctg_edge.domain.thresholds import SOMEBODY_S

LONG_BREAK_S = 30 * 60
"""After this long with no sign of her, the next woman on the monitor may be another."""
EMPTY_CASE_S = 3600
"""A case that has seen nobody for this long is dropped, so that an idle box records nothing."""
ABANDONED_S = 24 * 3600
"""A case with no sign of its patient for this long is over."""
GONE_S = 60
"""After this long without her heart rate, the next one may be stray."""
STRAY_S = 30
"""Less heart rate than this does not put off a break. A transducer can give a rate while it is wiped or moved."""


class Open(NamedTuple):
    """A case begins, with whatever was noted and chosen while there was none."""

    patient: Patient
    occupied: bool


class Ask(NamedTuple):
    break_s: int


class Split(NamedTuple):
    """The case closes at the break. The stretch since then is the open case, and its `first_s` is that case's 0."""

    break_s: int
    first_s: int
    patient: Patient
    occupied: bool
    unconfirmed: bool


class Close(NamedTuple):
    keep: bool
    """False for a case that saw nobody and has timed out."""


Step = Open | Ask | Split | Close


class Stretch(Struct):
    """All since a break that nobody has answered for: the seconds from `break_s`, and the entries after it."""

    break_s: int
    first_s: int | None = None
    """Its first second from the monitor."""
    occupied: bool = False
    """It holds a heart rate, a note or a choice, and so is somebody's."""
    heart_s: int = 0
    patient: Patient = Patient()


class Stray(NamedTuple):
    """The heart rate that has come since she was last seen for sure, while it is too little to show her back."""

    seen_s: int
    heart_s: int = 0


class Patients(Struct):
    is_open: bool = False
    t_s: int = 0
    patient: Patient = Patient()
    unconfirmed: bool = False
    """Nobody has said whether this case's patient is the last case's."""
    stretch: Stretch | None = None
    """None unless the box is asking."""
    seen_s: int = 0
    """The last sign of anybody."""
    heart_s: int = 0
    noted: bool = False
    vacated: bool = False
    """A case has just been ended, so a pulse or a contraction may still be that mother's."""
    stray: Stray | None = None

    @property
    def occupied(self) -> bool:
        return self.noted or self.heart_s >= SOMEBODY_S

    @property
    def in_break(self) -> bool:
        return self.t_s - self.seen_s >= LONG_BREAK_S

    @property
    def break_start_s(self) -> int | None:
        """From when another woman may be here unheard. None unless the case's patient has been gone that long."""
        return self.seen_s + LONG_BREAK_S if self.is_open and self.occupied and self.in_break else None

    @property
    def present(self) -> Patient:
        """What is known of the woman who is on the monitor now."""
        return self.stretch.patient if self.stretch else self.patient

    def second(self, received: bool, heart: bool) -> list[Step]:
        """The steps come before this second, which then belongs to the open case."""
        steps = self._open() if received else []
        if heart:
            steps += self._hear()
        elif self.stray:
            self.seen_s = self.stray.seen_s
        if stretch := self.stretch:
            if received and stretch.first_s is None:
                stretch.first_s = self.t_s
            stretch.heart_s += heart
            stretch.occupied |= heart
        self.t_s += 1
        if heart:
            self.seen_s = self.t_s
        return steps

    def admit(self) -> None:
        """The alarms have found a patient by other signs than a heart rate."""
        if not self.occupied:
            self.seen_s = self.t_s
        self.heart_s = max(self.heart_s, SOMEBODY_S)

    def note(self) -> list[Step]:
        """A note, a reading or a choice. In a break it may be about the next woman, so the box asks.

        Once a heart has been heard, notes do not put off the break: they go on after a birth.
        """
        steps = self._sign() if self._unheard or self.in_break else []
        self._mark_noted()
        return steps

    def name(self, details: dict[str, object]) -> list[Step]:
        """After a break this may be the next woman's name, so it is never written over the last one's unasked."""
        steps = self._sign()
        self._mark_noted()
        if self.stretch:
            self.stretch.patient = replace(self.stretch.patient, **details)
        else:
            self.patient = replace(self.patient, **details)
            self.unconfirmed &= not (self.patient.name or self.patient.identifier)
        return steps

    def outage(self) -> list[Step]:
        """The box was off for a long or an unknown time, which ended with the latest second."""
        self.seen_s, self.stray = self.t_s, None
        return self._break(before_s=1) if self.occupied else []

    def same_patient(self) -> list[Step]:
        if self.stretch:
            given = {field: value for field, value in asdict(self.stretch.patient).items() if value}
            self.patient, self.stretch = replace(self.patient, **given), None
        return []

    def new_patient(self) -> list[Step]:
        if self.stretch and (self.stretch.occupied or self.stretch.first_s is not None):
            return [self._split(self.stretch, unconfirmed=False)]
        return self.abandon()

    def end_case(self) -> list[Step]:
        steps = self.abandon()
        self.vacated = True
        return steps

    def abandon(self) -> list[Step]:
        """End the case, with nobody expected to stay on the monitor."""
        steps = self._keep_apart()
        if self.noted:
            steps += self._open()
        return steps + self._close(keep=True)

    def expire(self) -> list[Step]:
        """Time alone ends a case."""
        self.vacated &= not self.in_break
        quiet_s = self.t_s - self.seen_s
        if not self.is_open or quiet_s < (ABANDONED_S if self.occupied else EMPTY_CASE_S):
            return []
        return self.abandon() if self.occupied else self._close(keep=False)

    @property
    def _unheard(self) -> bool:
        return self.heart_s < SOMEBODY_S or (self.stretch is not None and not self.stretch.heart_s)

    def _hear(self) -> list[Step]:
        stray = self.stray
        if self._unheard or self.in_break:
            stray = None
        elif stray is None and self.t_s - self.seen_s >= GONE_S:
            stray = Stray(self.seen_s)
        steps = self._sign()
        self.heart_s += 1
        if stray and stray.heart_s + 1 < STRAY_S:
            self.stray = Stray(stray.seen_s, stray.heart_s + 1)
        return steps

    def _mark_noted(self) -> None:
        self.noted = True
        if self.stretch:
            self.stretch.occupied = True

    def _sign(self) -> list[Step]:
        """Somebody is here. She may not be who was here before."""
        steps = self._open() + self._break(before_s=0) if self.occupied and self.in_break else []
        self.seen_s, self.stray = self.t_s, None
        return steps

    def _break(self, before_s: int) -> list[Step]:
        """An earlier break with nobody seen since is still the one to ask about."""
        steps = self._keep_apart()
        if self.stretch is None:
            self.stretch = Stretch(max(0, self.t_s - before_s))
            steps.append(Ask(self.stretch.break_s))
        return steps

    def _keep_apart(self) -> list[Step]:
        return [self._split(self.stretch, unconfirmed=True)] if self.stretch and self.stretch.occupied else []

    def _split(self, stretch: Stretch, unconfirmed: bool) -> Split:
        first_s = self.t_s if stretch.first_s is None else stretch.first_s
        self._shift(first_s)
        self.patient, self.unconfirmed, self.stretch = stretch.patient, unconfirmed, None
        self.heart_s, self.noted, self.vacated = stretch.heart_s, stretch.occupied, False
        return Split(stretch.break_s, first_s, self.patient, stretch.occupied, unconfirmed)

    def _open(self) -> list[Step]:
        if self.is_open:
            return []
        self.is_open = True
        self._shift(self.t_s)
        if not self.noted:
            self.seen_s = 0
        return [Open(self.patient, self.noted)]

    def _close(self, keep: bool) -> list[Step]:
        steps: list[Step] = [Close(keep)] if self.is_open else []
        self.is_open = self.unconfirmed = self.noted = self.vacated = False
        self.t_s = self.seen_s = self.heart_s = 0
        self.patient, self.stretch, self.stray = Patient(), None, None
        return steps

    def _shift(self, by_s: int) -> None:
        self.t_s -= by_s
        self.seen_s -= by_s
        if self.stray:
            self.stray = self.stray._replace(seen_s=self.stray.seen_s - by_s)


def heard_until_s(hearts_s: Collection[int]) -> int:
    """When she was last seen for sure, given the seconds that had a heart rate. 0 if none had."""
    if not hearts_s:
        return 0
    patients, heard, end_s = Patients(), set(hearts_s), max(hearts_s) + 2
    for t_s in range(min(heard), end_s):
        patients.second(received=True, heart=t_s in heard)
    return end_s - (patients.t_s - patients.seen_s)
