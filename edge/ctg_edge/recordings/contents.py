"""What a reader finds in one file, before it is checked and brought to the wire's grid."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.recordings.recording import CHANNELS, Recording


@dataclass
class Contents:
    form: str
    """The format and the pace, in words: "CSV at 4 Hz by 'time_s'"."""
    signals: dict[str, NDArray[Any]]
    """At 4 Hz, keyed as in `CHANNELS`."""
    origins: dict[str, str]
    """For each signal, what the file calls it."""
    header: dict[str, str] = field(default_factory=dict)
    unread: tuple[str, ...] = ()
    warnings: list[str] = field(default_factory=list)
    start_s: float | None = None
    """The time of a table's first sample, by the table's own clock."""
    rate_hz: float = SAMPLE_HZ
    """At which the file says that it was sampled."""
    may_be_row_numbers: bool = False
    """It was read at 1 Hz, on the word of a time column that only counts up by one."""
    has_clock_at_1_hz: bool = False
    """It was read at 1 Hz, on the word of any other time column, such as one of dates."""
    may_count_down: bool = False
    """It was read from its last row to its first, on the word of a time column that falls to 0."""

    def account(self, recording: Recording) -> str:
        """How the file was read, in one line."""
        channels = ", ".join(f"{name} from {self.origins[name]}" for name in CHANNELS if name in self.origins)
        share = np.mean((recording.fhr1 > 0) | (recording.fhr2 > 0))
        parts = (self.form, channels, f"{recording.duration_s} s, {share:.1%} with a fetal rate")
        return "; ".join(filter(None, parts))
