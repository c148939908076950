"""Whether decelerations come with most contractions, and for how long they have."""

from collections.abc import Sequence

import numpy as np

from ctg_edge.analysis.history import History
from ctg_edge.analysis.patterns.deceleration_types import FOLLOW_S, contraction_of
from ctg_edge.analysis.patterns.spells import LONGEST_S
from ctg_edge.domain.facts import LEAST_DECELERATIONS, Pairing
from ctg_edge.domain.findings import Event
from ctg_edge.domain.trace import SAMPLE_HZ

WINDOW_S = 20 * 60
SEEN_S = 60
"""A contraction counts if the fetal rate is known for half of this time after its peak."""
USUAL_CONTRACTIONS = 7
"""In WINDOW_S: the box assumes this many when the toco shows fewer than LEAST_DECELERATIONS."""
TYPED_AFTER_S = 20
"""The type of a deceleration is not to be trusted until it has been over for this long."""
PAUSE_S = 180
"""A series counts as going on for this long after its latest deceleration."""
SHORTFALL_S = 6 * 60


def pair(history: History) -> Pairing:
    since_s = history.t_s - WINDOW_S
    contractions = [event for event in history.uterus.contractions if event.end_s > since_s - FOLLOW_S]
    peaks = [event.peak_s or 0.0 for event in contractions]
    state = history.state.last((WINDOW_S + FOLLOW_S) * SAMPLE_HZ)[::SAMPLE_HZ]
    seen = set()
    for peak_s in peaks:
        # One whose deceleration may be yet to come says nothing so far.
        if since_s < peak_s < history.t_s - FOLLOW_S:
            at = int(peak_s - since_s) + FOLLOW_S
            if np.count_nonzero(state[at : at + SEEN_S]) >= SEEN_S / 2:
                seen.add(peak_s)
    decelerations = []
    for event in history.events:
        typed = event.type == "prolonged" or (event.type and event.end_s < history.t_s - TYPED_AFTER_S)
        if typed and (nadir_s := event.peak_s or 0.0) > since_s:
            contraction = contraction_of(nadir_s, contractions)
            own = {contraction.peak_s or 0.0} if contraction else set()
            if event.type == "prolonged":
                own |= {peak_s for peak_s in peaks if event.start_s < peak_s < event.end_s}
            decelerations.append((event, own or {nadir_s}))
            seen |= decelerations[-1][1]
    return Pairing(max(len(seen), USUAL_CONTRACTIONS if len(peaks) < LEAST_DECELERATIONS else 0), decelerations)


class Series:
    """Times a run of repetitive decelerations, from the first of them to the latest.

    A run that is taken up again within SHORTFALL_S is the same run: one missed or mistyped deceleration is enough to
    make the count fall short.
    """

    def __init__(self) -> None:
        self._since_s = 0.0
        self._held_at_s: int | None = None

    def update(self, events: Sequence[Event], t_s: int) -> int:
        """`events` are the run's decelerations of the last WINDOW_S, and none while they are not repetitive."""
        if not events:
            return 0
        if self._held_at_s is None or t_s - self._held_at_s > SHORTFALL_S:
            self._since_s = events[0].start_s
        self._held_at_s = t_s
        return min(LONGEST_S, int(min(t_s, events[-1].end_s + PAUSE_S) - self._since_s))
