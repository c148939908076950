"""One second of a tracing: the unit that the link, the file readers, the engine and the store exchange."""

from collections.abc import Sequence
from enum import IntEnum

import msgspec

SAMPLE_HZ = 4

Samples = tuple[float, float, float, float]
"""Four samples, 250 ms apart, oldest first."""

Quality = tuple[int, int, int, int]
"""The monitor's own verdict on each sample: 0 red, 1 yellow, 2 green."""

NO_SIGNAL: Samples = (0.0, 0.0, 0.0, 0.0)
GREEN: Quality = (2, 2, 2, 2)


class Source(IntEnum):
    """Where a heart rate comes from. The values are the Series 50 codes."""

    NONE = 0
    ULTRASOUND = 1
    SCALP_ECG = 2
    MATERNAL_ECG = 3
    MATERNAL_EXTERNAL = 4
    UNKNOWN = 7


class TocoSource(IntEnum):
    """Where uterine activity comes from. The values are the Series 50 codes."""

    NONE = 0
    EXTERNAL = 4
    INTRAUTERINE = 5
    UNKNOWN = 7


class Channel(msgspec.Struct, frozen=True, gc=False):
    """One heart rate. Rates lie on the wire's 0.25 bpm grid, and 0 is no signal."""

    bpm: Samples = NO_SIGNAL
    source: Source = Source.UNKNOWN
    quality: Quality = GREEN
    inoperative: bool = False


SILENT = Channel()


class Second(msgspec.Struct, frozen=True, gc=False):
    """What the monitor reported for one second.

    Toco lies on the wire's 0.5 grid from 0 to 127.5; the wire has no code for a missing toco sample, so that is 0.
    A file and its replay over a serial line must give the same results, so the analysis of a trace never depends
    on a field that a file may lack: sources, quality and flags serve technical alarms, the screen and the record.
    """

    fhr1: Channel = SILENT
    fhr2: Channel = SILENT
    mhr: Channel = SILENT
    toco: Samples = NO_SIGNAL
    toco_source: TocoSource = TocoSource.UNKNOWN
    movement: bool = False
    coincidence: bool = False
    """The monitor's own cross-channel check says that two channels may follow one heart."""
    status: int = 0
    """The Series 50 status word as received, for the record (twin offset, inserted or deleted samples)."""
    received: bool = True
    """False for a second that the runtime made up because the link was silent."""


GAP = Second(received=False)


def mean_rate(samples: Sequence[float]) -> float:
    """The mean of those of a second's samples that have a rate, and 0 if none has."""
    total = sum(samples)
    return total / (SAMPLE_HZ - samples.count(0.0)) if total else 0.0
