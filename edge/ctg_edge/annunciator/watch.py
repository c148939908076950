"""Decides what to signal, from what the runtime says and from its silence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ctg_edge.annunciator.channel import QUIET_S, Heartbeat
from ctg_edge.domain.alarm import Priority

PAUSE_S = 120.0
"""How long the button silences the annunciator's own alarm."""
ORPHAN_S = 180.0
"""How long a spawned annunciator sounds for a runtime that has died. The standard asks for 120 s."""


@dataclass
class _Runtime:
    heartbeat: Heartbeat
    quiet_at: float
    pressed: bool = False


class Watch:
    """There is one runtime as a rule. Where two share a data folder, neither can silence the other's alarm."""

    def __init__(self, now: float, wait_s: float, spawned_by: bytes | None, exists: Callable[[bytes], bool]) -> None:
        self._wait_s = wait_s
        self._spawned = spawned_by is not None
        self._exists = exists
        self._quiet_at = now + wait_s
        self._runtimes = {} if spawned_by is None else {spawned_by: _Runtime(Heartbeat(), self._quiet_at)}
        self._paused_until = 0.0
        self._dismissed = False

    def hear(self, sender: bytes, heartbeat: Heartbeat, now: float) -> bool:
        """True if the button was pressed for this runtime. A press from before a stall acknowledges nothing."""
        before = self._runtimes.get(sender)
        if before is None:
            self._forget_the_dead()
        self._quiet_at, self._paused_until = now + QUIET_S, 0.0
        self._runtimes[sender] = _Runtime(heartbeat, self._quiet_at)
        return before is not None and before.pressed and now < before.quiet_at

    def part(self, sender: bytes, now: float) -> None:
        """An orderly stop ends a spawned annunciator. A service goes on, and expects the runtime back."""
        self._runtimes.pop(sender, None)
        self._forget_the_dead()
        if not self._runtimes:
            self._dismissed = self._spawned
            self._quiet_at = now + self._wait_s

    def press(self, now: float) -> None:
        if self.is_quiet(now):
            self._paused_until = now + PAUSE_S
        for runtime in self._runtimes.values():
            runtime.pressed = True

    def is_quiet(self, now: float) -> bool:
        return now >= self._quiet_at

    def demand(self, now: float) -> Heartbeat:
        if self.is_quiet(now):
            # High, because the silence could be hiding any alarm.
            return Heartbeat(None if now < self._paused_until else Priority.HIGH, Priority.HIGH)
        beats = [runtime.heartbeat for runtime in self._runtimes.values() if now < runtime.quiet_at]
        return Heartbeat(
            _highest(beat.audible for beat in beats),
            _highest(beat.visible for beat in beats),
            max((beat.volume_percent for beat in beats if beat.volume_percent), default=None),
            any(beat.is_test for beat in beats),
        )

    def is_over(self, now: float, can_signal: bool) -> bool:
        """A spawned annunciator outlives its runtime for a while, if it has any way to say so."""
        if not self._spawned or (can_signal and now < self._quiet_at + ORPHAN_S):
            return self._dismissed
        self._forget_the_dead()
        return not self._runtimes

    def _forget_the_dead(self) -> None:
        self._runtimes = {address: runtime for address, runtime in self._runtimes.items() if self._exists(address)}


def _highest(priorities: Iterable[Priority | None]) -> Priority | None:
    return max(filter(None, priorities), key=lambda priority: priority.rank, default=None)
