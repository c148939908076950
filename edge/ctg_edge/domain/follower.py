"""What the loop asks of the parts that follow it: the store, the screen, the annunciator and the uplink."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import Command
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Entry, State
from ctg_edge.domain.trace import Second


class Wiring(NamedTuple):
    """What a follower is made from."""

    settings: Settings
    data_dir: str
    submit: Callable[[Command], None]
    """Hands the loop a user's command. Any thread may call it, and it never blocks."""


class Move(NamedTuple):
    """The end of the open case turns out to be a case of its own."""

    break_s: int
    """Remarks after this move."""
    first_s: int
    """Seconds from this on, and alarms after it, move. It is the new case's time 0."""
    case: Case
    seconds: Sequence[tuple[int, Second]]
    """As many of the latest as are still in memory, on the new case's clock."""
    entries: Sequence[Entry]
    """Likewise the alarms and remarks. Events and minutes do not move: they are found afresh, and added later."""


class Recorder(Protocol):
    """The calls by which a follower learns a case's record. `Follower` says what each means."""

    def open_case(self, case: Case) -> None: ...

    def add_second(self, t_s: int, second: Second) -> None: ...

    def add_entry(self, entry: Entry) -> None: ...

    def close_case(self, end_s: int) -> None: ...


class Follower:
    """A follower overrides what it needs, and has a line in `runtime.followers.FOLLOWERS`.

    Its constructor takes a `Wiring`, and may raise `InputError` to stop the start. All calls come from the loop's
    thread. None but `close` may wait for a disk, a network or a device.
    """

    url = ""
    """Where a user finds it, if it serves a page. Known once it has started."""

    def start(self) -> None:
        """Called once, after the open case has been taken up and its state published."""

    def open_case(self, case: Case) -> None:
        """What follows belongs to this case, which is new, or is the open one taken up again after a restart."""

    def add_second(self, t_s: int, second: Second) -> None:
        """The second from `t_s` to `t_s + 1`. A case's first has `t_s` 0; any that is skipped is a gap."""

    def add_entry(self, entry: Entry) -> None:
        """A line of the open case's record."""

    def close_case(self, end_s: int) -> None:
        """The case is over, and its trace ended at `end_s`. With 0 it held nobody, and need not be kept."""

    def split_case(self, move: Move) -> None:
        """Only a follower that holds the whole past needs to override this."""
        self.close_case(move.break_s)
        self.open_case(move.case)
        for t_s, second in move.seconds:
            self.add_second(t_s, second)
        for entry in move.entries:
            self.add_entry(entry)

    def add_to(self, state: State) -> State:
        """Before each `publish`: fill in the fields that only this follower knows."""
        return state

    def publish(self, state: State) -> None:
        """How things stand. It comes after each batch of seconds and each command, and twice a second at least."""

    def obey(self, command: Command) -> None:
        """Each command that any follower has submitted, once the loop has acted on it."""

    def faults(self) -> Sequence[Condition]:
        """What is wrong with it and is to raise an alarm. Asked for each second of trace."""
        return ()

    def notices(self) -> Sequence[str]:
        """Standing facts that are not alarms, for `State.notices`."""
        return ()

    def dismiss(self) -> None:
        """The stop was asked for. This comes before `close`, and never after a crash."""

    def close(self) -> None:
        """Let go of everything, whether or not `start` was called. The case stays open."""
