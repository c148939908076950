"""The annunciator as a follower of the loop: it turns the state into a demand, and the button into a command."""

import time
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.alarms.attention import highest
from ctg_edge.annunciator.client import Annunciator
from ctg_edge.annunciator.volume import ChosenVolume
from ctg_edge.domain.alarm import Condition, Priority
from ctg_edge.domain.commands import Acknowledge, Command, SetVolume, SoundAlarms
from ctg_edge.domain.follower import Follower, Wiring
from ctg_edge.domain.state import State

TESTED = (Priority.LOW, Priority.MEDIUM, Priority.HIGH)
TEST_STEP_S = 4.0
"""For each priority of an alarm test. The longest burst fits once."""


class AnnunciatorFollower(Follower):
    def __init__(self, wiring: Wiring) -> None:
        settings, data_dir = wiring.settings.annunciator, Path(wiring.data_dir)
        self._annunciator = Annunciator(settings, data_dir)
        self._volume = ChosenVolume(settings, data_dir)
        self._submit = wiring.submit
        self._test_began: float | None = None

    def start(self) -> None:
        self._annunciator.start()

    def obey(self, command: Command) -> None:
        if isinstance(command, SoundAlarms):
            self._test_began = time.monotonic()
        elif isinstance(command, SetVolume):
            self._volume.choose(command.percent)

    def add_to(self, state: State) -> State:
        percent, floor_percent = self._volume.percent, self._volume.floor_percent
        return replace(state, volume_percent=percent, min_volume_percent=floor_percent, alarm_test=self._tested(state))

    def publish(self, state: State) -> None:
        tested = state.alarm_test
        audible, visible = state.audible or tested, tested or highest(state.alarms)
        if not self._annunciator.announce(audible, visible, self._volume.percent, is_test=bool(tested)):
            return
        if tested:  # The press was meant for the test, and must not clear a real alarm that is latched behind it.
            self._test_began = None
        else:
            self._submit(Acknowledge())

    def faults(self) -> list[Condition]:
        return [Condition("annunciator_failed", detail=problem)] if (problem := self._annunciator.problem) else []

    def notices(self) -> tuple[str, ...]:
        return self._annunciator.notices

    def dismiss(self) -> None:
        """Not after a crash: the annunciator is then to find the runtime gone, and sound."""
        self._annunciator.close()

    def close(self) -> None:
        self._volume.close()

    def _tested(self, state: State) -> Priority | None:
        """The priority that the test has reached. An alarm that sounds ends it."""
        if self._test_began is not None and not state.audible:
            step = int((time.monotonic() - self._test_began) / TEST_STEP_S)
            if step < len(TESTED):
                return TESTED[step]
        self._test_began = None
        return None
