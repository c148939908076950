"""The screen as a follower of the loop."""

from pathlib import Path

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
