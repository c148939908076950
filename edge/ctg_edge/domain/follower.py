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
        """The case is over. Whatever it holds from `end_s` on belongs to the next case, and is dropped here."""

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
