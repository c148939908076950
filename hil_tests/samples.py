"""Holds the box's samples against those that were sent, and so learns how its time relates to the scenario's."""

import bisect
import csv
import io
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ctg_edge.domain.trace import SAMPLE_HZ, Second
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.recordings.recording import CHANNELS
from hil_tests.fault import Fate
from hil_tests.observed import Observed
from hil_tests.scenario import Scenario

GAP_TOLERANCE_S = 3.0


def _as_carried(second: Second, protocol: str, channels: Sequence[str]) -> list[float]:
    arrived = PROTOCOLS[protocol].carried(second)
    return [value for name in channels for value in (arrived.toco if name == "toco" else getattr(arrived, name).bpm)]


class Alignment:
    """The two times part when seconds are lost at high speed, or when the monitor waits to be asked."""

    def __init__(self, scenario: Scenario, observed: Observed) -> None:
        self.pairs: list[tuple[int, int]] = []
        """A scenario second, and the box's second that holds it."""
        self._scenario, self._observed = scenario, observed
        self.failure = self._align() or self._mistimed()

    def box_time(self, scenario_s: int) -> int:
        before = bisect.bisect_left(self.pairs, (scenario_s,))
        sent_s, box_s = self.pairs[before - 1] if before else (0, 0)
        return box_s + scenario_s - sent_s

    def scenario_time(self, box_s: int) -> int | None:
        """The first of the scenario's seconds that the box holds at or after this time."""
        return next((sent_s for sent_s, held_s in self.pairs if held_s >= box_s), None)

    def _align(self) -> str | None:
        trace, sent = self._observed.trace, self._observed.sent
        channels = ("fhr1", "toco") if any(fault.hides_mother for fault in self._scenario.faults) else CHANNELS
        candidates = ((t_s, each) for t_s, each in enumerate(sent) if each.fate is not Fate.MUST_LOSE)
        for box_s, received in enumerate(trace["received"]):
            held = [value for name in channels for value in trace[name][box_s * SAMPLE_HZ : (box_s + 1) * SAMPLE_HZ]]
            if not received:
                if any(held):
                    return f"The gap at {box_s} s holds samples"
                continue
            for t_s, each in candidates:
                if _as_carried(each.second, self._scenario.protocol, channels) == held:
                    self.pairs.append((t_s, box_s))
                    break
                if each.fate is Fate.MUST_KEEP:
                    return f"Second {t_s} was sent whole, but the box holds other samples in its place, at {box_s} s"
            else:
                return f"The box holds samples at {box_s} s that were never sent whole"
        lost = [t_s for t_s, each in candidates if each.fate is Fate.MUST_KEEP]
        return f"{len(lost)} seconds from {lost[0]} s on were sent whole, and lost" if lost else None

    def _mistimed(self) -> str | None:
        """In real time, a gap must be as long as the silence was, unless it lies between two cases."""
        for (sent_before, box_before), (sent_after, box_after) in pairwise(self.pairs):
            before, after = self._observed.sent[sent_before], self._observed.sent[sent_after]
            gap_s, silence_s = box_after - box_before - 1, after.unix - before.unix - 1
            if gap_s and self._scenario.gapless:
                return f"The box made up a gap of {gap_s} s at {box_before + 1} s"
            timed = before.real_time and after.real_time and before.prompt and after.prompt
            timed = timed and all(case.start_s != box_after for case in self._observed.cases)
            if timed and (gap_s or sent_after > sent_before + 1) and abs(gap_s - silence_s) > GAP_TOLERANCE_S:
                return f"A silence of {silence_s:.1f} s at {box_before + 1} s is recorded as {gap_s} s"
        return None


def export_differs(trace: dict[str, Any], exported: str) -> str | None:
    """What reached the disk must be what the screen had."""
    rows = list(csv.DictReader(io.StringIO(exported)))
    for name in CHANNELS:
        live = trace[name]
        if [float(row[name] or 0) for row in rows[: len(live)]] != live:
            return f"The exported {name} is not what the screen showed ({len(rows)} rows for {len(live)} samples)"
    return None
