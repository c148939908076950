"""The loop's calls to a follower, as data that can wait in a queue and cross a pipe."""

import time
from collections import deque
from typing import Any, NamedTuple

from ctg_edge.domain.follower import Follower
from ctg_edge.domain.state import Case, Entry, State
from ctg_edge.domain.trace import Second

MOST_CALLS = 20_000
"""Room for the two hours of trace that can move to a new patient's case at once."""


class Call(NamedTuple):
    method: str
    arguments: tuple[Any, ...]
    made_s: float
    """By the monotonic clock, which all of a box's processes share."""

    def make(self, follower: Follower) -> None:
        getattr(follower, self.method)(*self.arguments)


class Relay(Follower):
    """A follower that only notes each call, for another thread to take. When it is full, the oldest call goes."""

    def __init__(self) -> None:
        self.calls: deque[Call] = deque(maxlen=MOST_CALLS)
        self.overflowed = False

    def open_case(self, case: Case) -> None:
        self._note("open_case", case)

    def add_second(self, t_s: int, second: Second) -> None:
        self._note("add_second", t_s, second)

    def add_entry(self, entry: Entry) -> None:
        self._note("add_entry", entry)

    def close_case(self, end_s: int) -> None:
        self._note("close_case", end_s)

    def publish(self, state: State) -> None:
        self._note("publish", state)

    def _note(self, method: str, *arguments: object) -> None:
        if len(self.calls) == self.calls.maxlen:
            self.overflowed = True
        self.calls.append(Call(method, arguments, time.monotonic()))
