"""What the loop asks of the parts that follow it."""

from typing import Protocol

from ctg_edge.domain.state import Case, Entry
from ctg_edge.domain.trace import Second


class Recorder(Protocol):
    """A follower of the loop: the store, or the screen's feed. No call blocks, and none raises."""

    def open_case(self, case: Case) -> None:
        """What follows belongs to this case, which is new, or is the open one taken up again after a restart."""

    def add_second(self, t_s: int, second: Second) -> None:
        """The second from `t_s` to `t_s + 1`. A case's first has `t_s` 0; any that is skipped is a gap."""

    def add_entry(self, entry: Entry) -> None: ...

    def close_case(self, end_s: int) -> None:
        """The case is over. Whatever it holds from `end_s` on has moved to the next case, and is dropped here."""
