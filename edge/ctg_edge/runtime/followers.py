"""The table of the loop's followers, and one voice that speaks to them all."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ctg_edge.annunciator.follower import AnnunciatorFollower
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import Command
from ctg_edge.domain.follower import Follower, Move, Wiring
from ctg_edge.domain.state import Case, Entry, State
from ctg_edge.domain.trace import Second
from ctg_edge.screen.follower import ScreenFollower
from ctg_edge.store.recorder import Store
from ctg_edge.uplink.client import uplink

log = logging.getLogger(__name__)

FOLLOWERS: tuple[Callable[[Wiring], Follower], ...] = (
    AnnunciatorFollower,
    ScreenFollower,
    lambda wiring: Store(Path(wiring.data_dir), wiring.settings.store),
    uplink,
)
"""In the order in which they are made, started and told. The sound comes first."""


class Followers:
    """A follower that raises is logged, and keeps neither the loop nor the others from going on."""

    def __init__(self, wiring: Wiring) -> None:
        self._all: list[Follower] = []
        self._failed: set[tuple[Follower, str]] = set()
        with ExitStack() as made:
            for make in FOLLOWERS:
                self._all.append(make(wiring))
                made.callback(self._all[-1].close)
            self._made = made.pop_all()
        self.store = next(follower for follower in self._all if isinstance(follower, Store))
        """The one follower that the loop also reads from, to take up a case."""

    def start(self) -> str:
        """Returns the screen's address."""
        for follower in self._all:
            follower.start()
        return next(follower.url for follower in self._all if isinstance(follower, ScreenFollower))

    def open_case(self, case: Case) -> None:
        self._tell("open_case", case)

    def add_second(self, t_s: int, second: Second) -> None:
        self._tell("add_second", t_s, second)

    def add_entry(self, entry: Entry) -> None:
        self._tell("add_entry", entry)

    def close_case(self, end_s: int) -> None:
        self._tell("close_case", end_s)

    def split_case(self, move: Move) -> None:
        self._tell("split_case", move)

    def publish(self, state: State) -> None:
        for follower in self._all:
            try:
                state = follower.add_to(state) or state
            except Exception:
                self._report(follower, "add_to")
        self._tell("publish", state)

    def obey(self, command: Command) -> None:
        self._tell("obey", command)

    def faults(self) -> list[Condition]:
        return self._collect("faults")

    def notices(self) -> tuple[str, ...]:
        return tuple(self._collect("notices"))

    def close(self, asked: bool) -> None:
        """`asked` is false after a crash."""
        if asked:
            self._tell("dismiss")
        self._made.close()

    def _tell(self, call: str, *arguments: object) -> None:
        for follower in self._all:
            try:
                getattr(follower, call)(*arguments)
            except Exception:
                self._report(follower, call)

    def _collect(self, call: str) -> list[Any]:
        answers: list[Any] = []
        for follower in self._all:
            try:
                answers += getattr(follower, call)()
            except Exception:
                self._report(follower, call)
        return answers

    def _report(self, follower: Follower, call: str) -> None:
        if (follower, call) not in self._failed:
            self._failed.add((follower, call))
            log.exception("%s.%s failed", type(follower).__name__, call)
