"""Decides when a provisional event becomes final."""

from collections.abc import Iterable

from msgspec.structs import replace

from ctg_edge.domain.findings import Event

LATEST_S = 600
KEEP_S = 90 * 60


class Ledger:
    """Keeps a list of events in order: the final ones, which never overlap or change, and then the provisional."""

    def __init__(self, events: list[Event], start_s: int) -> None:
        self.events = events
        self.final_until_s = float(start_s)
        self._finals = 0

    def revise(self, found: Iterable[Event], t_s: int, wait_s: int) -> tuple[Event, ...]:
        """Put `found`, in order, in place of the provisional events; return those that have been over for `wait_s`."""
        events = self.events
        del events[self._finals :]
        first = self._finals
        free_s = self.final_until_s
        for event in found:
            if (event.start_s + event.end_s) / 2 <= free_s or event.end_s < t_s - LATEST_S:
                continue
            if event.start_s < free_s:
                event = self._clipped(event, free_s)
            free_s = event.end_s
            if event.end_s <= t_s - wait_s:
                event = replace(event, known_s=t_s)
                self._finals += 1
                self.final_until_s = free_s
            events.append(event)
        final = tuple(events[first : self._finals])
        while self._finals and events[0].end_s < t_s - KEEP_S:
            del events[0]
            self._finals -= 1
        return final

    def show(self, event: Event) -> None:
        """Add the newest provisional event, in place of those that it overlaps, until the next revision."""
        events = self.events
        while len(events) > self._finals and events[-1].end_s > event.start_s:
            events.pop()
        if event.start_s >= self.final_until_s:
            events.append(event)
        elif event.end_s > self.final_until_s:
            events.append(self._clipped(event, self.final_until_s))

    @staticmethod
    def _clipped(event: Event, start_s: float) -> Event:
        return replace(event, start_s=start_s, peak_s=max(event.peak_s or 0.0, start_s))
