"""What a user can say about a file that does not say it itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

TimeUnit = Literal["ms", "s", "min", "h"]
RowOrder = Literal["oldest-first", "newest-first"]
WHICH_ORDER = "give --order oldest-first if it counts down to the birth, or newest-first if the rows are reversed"


@dataclass(frozen=True)
class ReadOptions:
    rate_hz: float | None = None
    """Rows a second in a table. A time column is then ignored."""
    time_unit: TimeUnit | None = None
    """The unit of a table's time column."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a channel or for "time": the name, or the number from 1, of the column or signal that holds it."""
    encoding: str | None = None
    order: RowOrder | None = None
    """Of the rows of a table whose time falls. Oldest first, it is a countdown."""
    sheet: str | None = None
    """The name of a workbook's sheet."""
    channel_files: Mapping[str, str] = field(default_factory=dict)
    """For a channel: another file, which holds it."""
    channel: str | None = None
    """What a file holds if it has only one signal. `read_recording` sets it, from the file's name."""
