"""The real room, pipeline, engine and store, with no thread, port or wall clock, so that a run repeats exactly."""

import sqlite3
import threading
from contextlib import closing
from functools import cache, partial
from pathlib import Path

from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.commands import Command
from ctg_edge.domain.follower import Follower, Move
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Entry, LinkStatus, State
from ctg_edge.domain.trace import Second
from ctg_edge.link.messages import Message
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.runtime.room import Room
from ctg_edge.runtime.snapshot import snapshot
from ctg_edge.store.reader import Reader
from ctg_edge.store.recorder import Store
from ctg_edge.store.writer import Writer
from ctg_edge.words import in_english
from ctg_edge.words.signs import sign_sayer


@cache
def models():
    return load_suitable_models(Settings().analysis)[0]


class ReadyAnalysis:
    def __init__(self, settings: Settings) -> None:
        self.make_engine = partial(Engine, settings.analysis, models(), say=sign_sayer(in_english))
        self.model_versions: dict[str, str] = {}
        self.risk_threshold = None
        self.done = threading.Event()


class SteppedWriter(Writer):
    """Writes only when `attempt` is called."""

    def start(self) -> None:
        self.attempt()

    def die(self, after_items: int) -> None:
        """As a kill would leave the file, if only so many of the waiting items had been committed."""
        if not self._stopping.is_set():
            self.stop()
            self._file.write(self._backlog.peek(after_items))
            self._file.close()


class Both:
    """The store, and one more follower."""

    def __init__(self, store: Store, other: Follower) -> None:
        self._store, self._other = store, other

    def open_case(self, case: Case) -> None:
        self._store.open_case(case)
        self._other.open_case(case)

    def add_second(self, t_s: int, second: Second) -> None:
        self._store.add_second(t_s, second)
        self._other.add_second(t_s, second)

    def add_entry(self, entry: Entry) -> None:
        self._store.add_entry(entry)
        self._other.add_entry(entry)

    def close_case(self, end_s: int) -> None:
        self._store.close_case(end_s)
        self._other.close_case(end_s)

    def split_case(self, move: Move) -> None:
        self._store.split_case(move)
        self._other.split_case(move)


class SimulatedBox:
    def __init__(self, folder: Path, settings: Settings | None = None, follower: Follower | None = None) -> None:
        self.settings = settings or Settings()
        self.reader = Reader(folder)
        self._folder = folder
        self._follower = follower or Follower()
        self._silent_s = 0
        """Since the last second from the monitor."""
        self.start()

    @property
    def state(self) -> State:
        return snapshot(self.room, LinkStatus(), ())

    def start(self, outage_s: int = 0, boot: bool = False) -> None:
        """A boot stops the wall clock, as on a Pi, and `outage_s` is then what that clock shows."""
        if boot:
            with closing(sqlite3.connect(self.reader.path)) as connection, connection:
                connection.execute("UPDATE cases SET boot_id = 'an earlier boot'")
        self.store = Store(self._folder, self.settings.store, SteppedWriter)
        self._writer: SteppedWriter = self.store._writer
        stored = self.reader.open_case()
        self._silent_s += outage_s
        now_unix = stored.last_unix + self._silent_s if stored else 1.8e9
        followers = Both(self.store, self._follower)
        self.room = Room(self.settings, followers, self.store, ReadyAnalysis(self.settings), lambda: now_unix)
        self.room.resume()

    def kill(self, after_items: int = 10**9) -> None:
        self._writer.die(after_items)

    def restart(self, outage_s: int = 0, boot: bool = False) -> None:
        self.kill()
        self.start(outage_s, boot)
        self.finish_work()

    def step(self, second: Second) -> None:
        self._silent_s = 0 if second.received else self._silent_s + 1
        self.room.step(second)

    def review(self) -> None:
        """After each `step`."""
        if self.room.review_due:
            self.room.review()
        self.room.work()

    def play(self, messages) -> State:
        for message in messages:
            self.send(message)
        self.finish_work()
        return self.state

    def send(self, message: Message) -> None:
        if isinstance(message, Second):
            self.step(message)
            self.review()
        else:
            self.room.receive(message)

    def press(self, command: Command) -> State:
        self.room.obey(command)
        self.finish_work()
        return self.state

    def write(self) -> None:
        self._writer.attempt()
        assert not self.store.problem, self.store.problem

    def finish_work(self) -> None:
        while self.room.chores.waiting:
            if not self.room.work():
                self.write()
        self.write()
