"""The beats lost to decelerations of late, known at once: it waits for no event to be found or to end."""

from collections import deque

from ctg_edge.analysis.history import EPOCH_S
from ctg_edge.domain.findings import Findings
from ctg_edge.domain.thresholds import EVENT_HEIGHT_BPM

LEAST_SEEN_S = EPOCH_S // 2
_UNSEEN = -1


class Burden:
    """Sets `Findings.burden_bpm`: how far the rate has been under the baseline, on average, over an epoch.

    Only what is over 15 bpm under counts. The average is over the seconds with signal, but never over fewer than
    half of the epoch's. It starts afresh in a deceleration that is an emergency by itself.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._depths: deque[int] = deque()
        """In whole bpm, so that the running sum stays exact."""
        self._sum = self._seen_s = 0

    def step(self, rate_bpm: float) -> None:
        findings, depths = self._findings, self._depths
        if findings.emergency:
            depths.clear()
            self._sum = self._seen_s = 0
        elif rate_bpm and findings.baseline_bpm:
            depth = round(findings.baseline_bpm - rate_bpm)
            depths.append(depth if depth > EVENT_HEIGHT_BPM else 0)
            self._sum += depths[-1]
            self._seen_s += 1
        else:
            depths.append(_UNSEEN)
        if len(depths) > EPOCH_S and (oldest := depths.popleft()) != _UNSEEN:
            self._sum -= oldest
            self._seen_s -= 1
        findings.burden_bpm = self._sum / max(self._seen_s, LEAST_SEEN_S)
