"""A whole tracing in memory, on the same grid as the wire's samples."""

from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ, SILENT, Channel, Second
from ctg_edge.recordings.limits import Unreadable

Signal = NDArray[np.float64]

CHANNELS = ("fhr1", "fhr2", "mhr", "toco")
SYNTHETIC = "synthetic"
"""The header key that marks a made-up labour."""
RATE_STEP_BPM = 0.25
MAX_RATE_BPM = 300.0
TOCO_STEP = 0.5
MAX_TOCO = 127.5
_MOST_IMPOSSIBLE_SHARE = 0.9
_FEW_SAMPLES = 4
_BLOCK_SAMPLES = 256 * SAMPLE_HZ


@dataclass(frozen=True, eq=False)
class Recording:
    """Four signals at 4 Hz, of equal length in whole seconds. 0 is no signal."""

    name: str
    fhr1: Signal
    fhr2: Signal
    mhr: Signal
    toco: Signal
    header: dict[str, str] = field(default_factory=dict)
    """What the file says about itself, such as "pH" in a WFDB header."""
    unread: tuple[str, ...] = ()
    """The names of the file's other columns or signals, any of which may be a channel under an unknown name."""
    how: str = ""
    """How its file was read, in one line."""
    warnings: tuple[str, ...] = ()
    """What in the file was doubtful, or was not taken at its word."""
    companions: tuple[Path, ...] = ()
    """The other files from which its channels came."""

    @classmethod
    def from_signals(
        cls,
        name: str,
        signals: Mapping[str, NDArray[Any]],
        header: dict[str, str] | None = None,
        unread: tuple[str, ...] = (),
    ) -> Self:
        """Pad 4 Hz signals, keyed as in `CHANNELS`, to whole seconds and round them to the wire's grid.

        A rate that the wire cannot carry becomes no signal; toco is clipped, as a monitor clips it.
        """
        longest = max(map(len, signals.values()), default=0)
        length = -(-longest // SAMPLE_HZ) * SAMPLE_HZ
        fhr1, fhr2, mhr, toco = (_on_grid(channel, signals.get(channel), length) for channel in CHANNELS)
        return cls(name, fhr1, fhr2, mhr, toco, header or {}, unread)

    @classmethod
    def from_seconds(cls, name: str, seconds: Iterable[Second]) -> Self:
        samples = array("f")
        for second in seconds:
            samples.extend(second.fhr1.bpm + second.fhr2.bpm + second.mhr.bpm + second.toco)
        table = np.asarray(samples).reshape(-1, len(CHANNELS), SAMPLE_HZ)
        fhr1, fhr2, mhr, toco = (table[:, column].astype(np.float64).ravel() for column in range(len(CHANNELS)))
        return cls(name, fhr1, fhr2, mhr, toco)

    @property
    def duration_s(self) -> int:
        return len(self.fhr1) // SAMPLE_HZ

    @property
    def signals(self) -> dict[str, Signal]:
        return dict(zip(CHANNELS, (self.fhr1, self.fhr2, self.mhr, self.toco), strict=True))

    def seconds(self) -> Iterator[Second]:
        for start in range(0, len(self.fhr1), _BLOCK_SAMPLES):
            block = slice(start, start + _BLOCK_SAMPLES)
            rates = [_channels(signal[block]) for signal in (self.fhr1, self.fhr2, self.mhr)]
            yield from map(Second, *rates, _fours(self.toco[block]))


def _fours(samples: Signal) -> Iterator[Any]:
    return zip(*[iter(samples.tolist())] * SAMPLE_HZ, strict=True)


def _channels(bpm: Signal) -> Iterator[Any]:
    return map(Channel, _fours(bpm)) if bpm.any() else repeat(SILENT)


def _on_grid(channel: str, samples: NDArray[Any] | None, length: int) -> Signal:
    signal = np.zeros(length)
    if samples is None:
        return signal
    signal[: len(samples)] = samples
    signal[~(np.isfinite(signal) & (signal > 0))] = 0
    impossible = signal > MAX_RATE_BPM
    if np.count_nonzero(impossible) > _MOST_IMPOSSIBLE_SHARE * np.count_nonzero(signal) + _FEW_SAMPLES:
        unit = "mmHg or a monitor's units" if channel == "toco" else "beats a minute"
        raise Unreadable(f"most of {channel} is over {MAX_RATE_BPM:g}, so it is not in {unit}")
    if channel == "toco":
        step = TOCO_STEP
        np.minimum(signal, MAX_TOCO, out=signal)
    else:
        step = RATE_STEP_BPM
        signal[impossible] = 0
    signal /= step
    np.rint(signal, out=signal)
    signal *= step
    return signal
