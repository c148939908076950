"""Keeps one failing analysis from taking the others, or the alarms, with it."""

from ctg_edge.domain.findings import Assessment

FAILURE_HOLD_S = 90
"""A failed analysis is tried again on schedule. It counts as working after this long without a further error."""


class Failures:
    """The analyses that have raised lately."""

    def __init__(self, assessment: Assessment) -> None:
        self._assessment = assessment
        self._latest_s: dict[str, int] = {}

    def note(self, name: str, error: Exception) -> None:
        self._assessment.failures[name] = f"{type(error).__name__}: {error}"[:160]
        self._latest_s[name] = self._assessment.t_s

    def expire(self) -> None:
        for name, latest_s in list(self._latest_s.items()):
            if self._assessment.t_s - latest_s > FAILURE_HOLD_S:
                del self._latest_s[name], self._assessment.failures[name]
