"""What one check found."""

from enum import StrEnum
from typing import NamedTuple


class CheckStatus(StrEnum):
    OK = "ok"
    WARN = "warn"
    """The box monitors, with less than it could have."""
    FAIL = "FAIL"
    SKIP = "n/a"


class CheckResult(NamedTuple):
    name: str
    verdict: CheckStatus
    found: str
    advice: str = ""

    def __str__(self) -> str:
        line = f"{self.verdict:<6}{self.name:<10}{self.found}"
        advice = f"To do: {self.advice}".splitlines() if self.advice else []
        return f"\n{'':<16}".join([line, *advice])
