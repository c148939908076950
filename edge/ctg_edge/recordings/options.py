"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

TimeUnit = Literal["ms", "s", "min", "h"]


@dataclass(frozen=True)
class ReadOptions:
    rate_hz: float | None = None
    """Rows a second in a CSV file. A time column is then ignored."""
    time_unit: TimeUnit | None = None
    """The unit of a CSV file's time column."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a channel or for "time": the name, or the number from 1, of the column or signal that holds it."""
    encoding: str | None = None
