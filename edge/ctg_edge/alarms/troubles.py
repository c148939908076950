"""Gathers one second's conditions by their cause, so that one trouble is one alarm."""

from collections.abc import Iterable
from typing import NamedTuple

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.alarm import Condition, Priority

PLACE = {name: place for place, name in enumerate(RULES)}
"""Each rule's place in the table. Among the rules of one cause, the earlier is the graver."""

Cause = tuple[str, int | None]
"""A rule's cause, and the fetus."""


class Due(NamedTuple):
    """What the conditions that have outlasted their delay, and are not fading, call for."""

    priority: Priority
    id: str
    """The gravest rule that gives that priority."""
    place: int
    """The place of the gravest rule at any priority."""


class Trouble(NamedTuple):
    """What one cause's conditions add up to."""

    due: Due | None
    ripe: bool
    """Some condition has outlasted its delay, though it may be fading."""
    gravest: Condition
    """The gravest that is ripe, or else the oldest. The alarm takes its words from this."""
    age_s: int
    """How long ago the oldest began."""

    @property
    def fading(self) -> bool:
        return self.due is None and self.gravest.fading


def cause_of(rule_id: str, fetus: int | None) -> Cause:
    return RULES[rule_id].cause, fetus


def is_graver(place: int, than_place: int) -> bool:
    return place < than_place


def gather(conditions: Iterable[Condition], delays_s: dict[str, int]) -> dict[Cause, Trouble]:
    """In the table's order, which puts an alarm before those that yield to it."""
    by_cause: dict[Cause, list[Condition]] = {}
    for condition in sorted(conditions, key=lambda condition: PLACE[condition.id]):
        by_cause.setdefault(cause_of(condition.id, condition.fetus), []).append(condition)
    return {cause: _add_up(group, delays_s) for cause, group in by_cause.items()}


def _add_up(conditions: list[Condition], delays_s: dict[str, int]) -> Trouble:
    oldest = max(conditions, key=_age_s)
    ripe = [condition for condition in conditions if condition.lasted_s >= delays_s[condition.id]]
    due = None
    if present := [condition for condition in ripe if not condition.fading]:
        loudest = max(present, key=lambda condition: _priority(condition).rank)
        due = Due(_priority(loudest), loudest.id, PLACE[present[0].id])
    return Trouble(due, bool(ripe), ripe[0] if ripe else oldest, _age_s(oldest))


def _priority(condition: Condition) -> Priority:
    return RULES[condition.id].priority_of(condition)


def _age_s(condition: Condition) -> int:
    return round(max(condition.lasted_s, condition.age_s))
