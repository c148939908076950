"""Turns each second's evidence of false signal into events, with a few minutes of hindsight."""

from collections.abc import Iterable

from ctg_edge.analysis.signal.false_signal import SURE_LOG_ODDS
from ctg_edge.domain.findings import Event

HINDSIGHT_S = 180
KEEP_LATER, KEEP_EARLIER = 0.98, 0.9
"""The weight of a second, against its neighbour's, among those after and those before the one that is judged."""
THRESHOLD_LOG_ODDS = -0.2
JOIN_S = 30
"""Two false stretches are one if no more than this lies between them, all of it without signal."""
SHORTEST_S = 2

_Verdict = tuple[int, bool]


class FalseStretches:
    """One fetus. Between two jumps the rate is nearly always one heart's, so the evidence is pooled there.

    An event is final at most 2 × HINDSIGHT_S + JOIN_S after it ends, and usually soon after the next jump.
    """

    def __init__(self, fetus: int) -> None:
        self._fetus = fetus
        self._pending: list[tuple[int, float | None]] = []
        self._doubted = False
        self._earlier = (0.0, 0.0)
        self._open: tuple[int, int] | None = None

    def step(self, t_s: int, heard: bool, log_odds: float | None, jumped: bool) -> tuple[Event, ...]:
        """Take the second that ends at `t_s`, and return the events that are now final."""
        pending = self._pending
        closed: list[tuple[int, int]] = []
        if jumped:
            closed = self._settle(len(pending))
            self._earlier = (0.0, 0.0)
        elif pending and t_s - pending[0][0] >= 2 * HINDSIGHT_S:
            closed = self._settle(sum(t_s - at_s >= HINDSIGHT_S for at_s, _ in pending))
        if heard:
            pending.append((t_s, log_odds))
            self._doubted = self._doubted or log_odds is not None
        if self._open and (pending[0][0] if pending else t_s) - self._open[1] > JOIN_S + 1:
            closed.append(self._open)
            self._open = None
        return self._events(closed, t_s) if closed else ()

    def provisional(self) -> tuple[Event, ...]:
        """The events that `finish` would give now."""
        if not (self._doubted or self._open):
            return ()
        closed, last = _join(self._open, self._judge(len(self._pending))[0])
        return self._events([*closed, last] if last else closed, None)

    def finish(self, t_s: int) -> tuple[Event, ...]:
        closed = self._settle(len(self._pending))
        if self._open:
            closed.append(self._open)
            self._open = None
        return self._events(closed, t_s)

    def _settle(self, count: int) -> list[tuple[int, int]]:
        """Give the oldest `count` pending seconds their final verdict; returns the stretches that this ends."""
        verdicts, self._earlier = self._judge(count)
        closed, self._open = _join(self._open, verdicts)
        del self._pending[:count]
        self._doubted = self._doubted and any(log_odds is not None for _, log_odds in self._pending)
        return closed

    def _judge(self, count: int) -> tuple[list[_Verdict], tuple[float, float]]:
        """Verdicts on the oldest `count` pending seconds, by the weighted mean of the evidence on both sides."""
        if not self._doubted:
            return [(at_s, False) for at_s, _ in self._pending[: min(count, 1)]], (0.0, 0.0)
        later, total, weight = [], 0.0, 0.0
        for _, log_odds in reversed(self._pending):
            total = total * KEEP_LATER + (-SURE_LOG_ODDS if log_odds is None else log_odds)
            weight = weight * KEEP_LATER + 1
            later.append((total, weight))
        verdicts, (total, weight) = [], self._earlier
        for at_s, log_odds in self._pending[:count]:
            later_total, later_weight = later.pop()
            pooled = (total + later_total) / (weight + later_weight)
            verdicts.append((at_s, log_odds is not None and pooled > THRESHOLD_LOG_ODDS))
            total = (total + (-SURE_LOG_ODDS if log_odds is None else log_odds)) * KEEP_EARLIER
            weight = (weight + 1) * KEEP_EARLIER
        return verdicts, (total, weight)

    def _events(self, stretches: Iterable[tuple[int, int]], known_s: int | None) -> tuple[Event, ...]:
        return tuple(
            Event("false_signal", self._fetus, float(start_s), float(end_s), known_s)
            for start_s, end_s in stretches
            if end_s - start_s >= SHORTEST_S
        )


def _join(
    stretch: tuple[int, int] | None, verdicts: Iterable[_Verdict]
) -> tuple[list[tuple[int, int]], tuple[int, int] | None]:
    """Carry an open stretch through the verdicts: the stretches that end, and the one left open."""
    closed = []
    for end_s, false in verdicts:
        if stretch and (not false or end_s - stretch[1] > JOIN_S + 1):
            closed.append(stretch)
            stretch = None
        if false:
            stretch = (stretch[0] if stretch else end_s - 1, end_s)
    return closed, stretch
