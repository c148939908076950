"""The screen and the annunciator as followers."""

from pathlib import Path

from ctg_edge.alarms.attention import highest
from ctg_edge.annunciator.client import Annunciator
from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.commands import Acknowledge
from ctg_edge.domain.follower import Follower, Wiring
from ctg_edge.domain.state import Case, Entry, State
from ctg_edge.domain.trace import Second
from ctg_edge.screen.server import Screen


class ScreenFollower(Follower):
    def __init__(self, wiring: Wiring) -> None:
        self._screen = Screen(wiring.settings.screen, Path(wiring.data_dir), wiring.submit)
        try:
            self._screen.listen()
        except BaseException:
            self._screen.close()
            raise

    def start(self) -> None:
        self.url = self._screen.start()

    def open_case(self, case: Case) -> None:
        self._screen.recorder.open_case(case)

    def add_second(self, t_s: int, second: Second) -> None:
        self._screen.recorder.add_second(t_s, second)

    def add_entry(self, entry: Entry) -> None:
        self._screen.recorder.add_entry(entry)

    def close_case(self, end_s: int) -> None:
        self._screen.recorder.close_case(end_s)

    def publish(self, state: State) -> None:
        self._screen.publish(state)

    def close(self) -> None:
        self._screen.close()


class AnnunciatorFollower(Follower):
    def __init__(self, wiring: Wiring) -> None:
        self._annunciator = Annunciator(wiring.settings.annunciator, Path(wiring.data_dir))
        self._submit = wiring.submit

    def start(self) -> None:
        self._annunciator.start()

    def publish(self, state: State) -> None:
        if self._annunciator.announce(state.audible, highest(state.alarms)):
            self._submit(Acknowledge())

    def faults(self) -> list[Condition]:
        return [Condition("annunciator_failed", detail=problem)] if (problem := self._annunciator.problem) else []

    def notices(self) -> tuple[str, ...]:
        return self._annunciator.notices

    def dismiss(self) -> None:
        """Not after a crash: the annunciator is then to find the runtime gone, and sound."""
        self._annunciator.close()
