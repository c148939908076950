"""The trailing samples that every analysis reads."""

from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import SAMPLE_HZ

EPOCH_S = 20 * 60
HISTORY_S = 40 * 60

# History.state
MISSING, BRIDGED, MEASURED = 0, 1, 2
# History.label
UNLABELLED, BASELINE, ACCELERATION, DECELERATION = 0, 1, 2, 3

T = TypeVar("T", bound=np.generic)


class Window(Generic[T]):
    """The latest `capacity` values of a series, contiguous in memory; zeros stand for the time before it began.

    `data[end - 1]` is the newest value. A kernel that runs every second takes `data` and `end`, which costs less
    than a slice. Writing through either revises the past.
    """

    __slots__ = ("capacity", "data", "end")

    def __init__(self, capacity: int, dtype: type[T]) -> None:
        self.capacity = capacity
        self.data: NDArray[T] = np.zeros(2 * capacity, dtype)
        self.end = capacity

    def advance(self, count: int) -> None:
        """Make room for `count` new values, which start as zeros."""
        if self.end + count > 2 * self.capacity:
            self.data[: self.capacity] = self.data[self.end - self.capacity : self.end]
            self.data[self.capacity :] = 0
            self.end = self.capacity
        self.end += count

    def last(self, count: int) -> NDArray[T]:
        """A view of the newest `count` values, good until the next `advance`."""
        return self.data[self.end - count : self.end]


class Uterus:
    """Uterine activity and the mother's pulse, which twins share."""

    def __init__(self, start_s: int = 0) -> None:
        self.t_s = start_s
        self.toco = Window(HISTORY_S * SAMPLE_HZ, np.float64)
        """At 4 Hz, as received; a long run of exactly 0 is no signal."""
        self.contracting = Window(HISTORY_S, np.uint8)
        """At 1 Hz: 1 inside a contraction, final or provisional."""
        self.contractions: list[Event] = []
        """Final and provisional, oldest first, for at least the last 80 minutes."""
        self.in_10_min = 0
        """How many contractions peaked in the last 10 minutes."""
        self.long_contraction_s = 0
        """How long the toco has held at a contraction's height."""
        self.maternal_pulse = Window(HISTORY_S, np.float64)
        """At 1 Hz, and 0 where it is not measured."""

    def advance(self, maternal_bpm: float = 0.0) -> None:
        self.t_s += 1
        self.maternal_pulse.advance(1)
        self.maternal_pulse.data[self.maternal_pulse.end - 1] = maternal_bpm
        self.toco.advance(SAMPLE_HZ)
        self.contracting.advance(1)


class History:
    """One fetus. Every window ends at `t_s`, the end of the latest second."""

    def __init__(self, fetus: int, uterus: Uterus) -> None:
        self.fetus = fetus
        self.uterus = uterus
        self.start_s = self.t_s = uterus.t_s
        self.fhr = Window(HISTORY_S * SAMPLE_HZ, np.float64)
        """At 4 Hz, cleaned, and 0 where missing. The last 15 s or so may yet be bridged or rejected."""
        self.state = Window(HISTORY_S * SAMPLE_HZ, np.uint8)
        """At 4 Hz: MISSING, BRIDGED or MEASURED. Only measured rates lie on the 0.25 bpm grid."""
        self.baseline = Window(HISTORY_S, np.float64)
        """At 1 Hz: the best estimate so far, and 0 where there is none."""
        self.label = Window(HISTORY_S, np.uint8)
        """At 1 Hz: UNLABELLED, BASELINE, ACCELERATION or DECELERATION, final or provisional."""
        self.events: list[Event] = []
        """Accelerations and decelerations, final and provisional, oldest first, for at least the last 80 minutes."""

    def advance(self) -> None:
        self.t_s += 1
        self.fhr.advance(SAMPLE_HZ)
        self.state.advance(SAMPLE_HZ)
        self.baseline.advance(1)
        self.label.advance(1)

    def signal_s(self, back_s: int) -> int:
        """How many of the last `back_s` seconds have a measured sample. A second's four states are read as one word."""
        words = self.state.last(back_s * SAMPLE_HZ).view(np.uint32)
        return int(np.count_nonzero(words & np.uint32(MEASURED * 0x01010101)))
