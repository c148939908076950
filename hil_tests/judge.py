"""From what was observed to a verdict."""

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from ctg_edge.domain.alarm import Alarm
from hil_tests.checks import Check, check_cases, check_quiet, check_screen
from hil_tests.observed import Observed
from hil_tests.samples import GAP_TOLERANCE_S, Alignment
from hil_tests.scenario import Scenario, TimelineRow
from hil_tests.script import Expect, Hear


@dataclass
class Outcome:
    scenario: Scenario
    checks: list[Check] = field(default_factory=list)
    skipped: str | None = None
    error: str | None = None
    observed: Observed | None = None
    alignment: Alignment | None = None
    log: str = ""
    took_s: float = 0.0

    @property
    def failures(self) -> list[str]:
        return [f"{check.what}: {check.failure}" for check in self.checks if check.failure]

    @property
    def verdict(self) -> str:
        return "skipped" if self.skipped else "error" if self.error else "failed" if self.failures else "passed"

    @property
    def reason(self) -> str:
        return self.skipped or self.error or "; ".join(self.failures)


def judge(scenario: Scenario, observed: Observed) -> Outcome:
    alignment = Alignment(scenario, observed)
    unclaimed = list(observed.alarms)
    checks = [_check_alarm(expect, unclaimed, observed, alignment) for expect in scenario.expect]
    checks += [_check_sound(hear, observed) for hear in scenario.hear if observed.sounds is not None]
    checks += [check_screen(see, observed.looks[see.at_s]) for see in scenario.see]
    checks += [check_quiet(quiet, observed) for quiet in scenario.quiet]
    if scenario.cases:
        checks += check_cases(scenario.cases, observed, alignment)
    if scenario.timeline is not None:
        difference = first_difference(timeline_of(observed), list(scenario.timeline))
        checks.append(Check("The stored timeline", difference, f"{len(scenario.timeline)} alarms"))
    if scenario.forbid:
        needless = [f"{a.id} ({a.priority}) at {a.start_s} s" for a in unclaimed if scenario.forbids(a.id)]
        checks.append(Check("No forbidden alarm", f"there was {', '.join(needless)}" if needless else None))
    kept = f"{len(alignment.pairs)} of {len(observed.sent)} seconds kept"
    checks.append(Check("No good sample lost or invented", alignment.failure, kept))
    return Outcome(scenario, checks, observed=observed, alignment=alignment)


def timeline_of(observed: Observed) -> list[TimelineRow]:
    rows = [(alarm.id, alarm.priority.value, alarm.fetus, alarm.start_s, alarm.end_s) for alarm in observed.alarms]
    return sorted(rows, key=lambda row: (row[3], row[0], row[2] or 0))


def compare_with_analyze(observed: Observed, offline: dict[str, Any]) -> list[Check]:
    """Events that only the end of the file made final are left out: the box does not know that it has ended."""

    def final(events: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [event for event in events if event["known_s"] < observed.end_s]

    live = observed.record
    alarms = [row | {"end_s": alarm.end_s} for row, alarm in zip(live["alarms"], observed.alarms, strict=True)]
    checks = []
    for name, ours, theirs, order in (
        ("minutes and risk", live["minutes"], offline["minutes"], ("t_s", "fetus")),
        ("alarms", alarms, offline["alarms"], ("start_s", "id", "fetus")),
        ("events", final(live["events"]), final(offline["events"]), ("start_s", "kind", "fetus")),
    ):
        both = [sorted(rows, key=lambda row: [row[key] or 0 for key in order]) for rows in (ours, theirs)]
        checks.append(Check(f"The same {name} as analyze", first_difference(*both), f"{len(theirs)} compared"))
    return checks


def first_difference(actual: list[Any], expected: list[Any]) -> str | None:
    for ours, theirs in zip_longest(actual, expected, fillvalue="nothing"):
        if ours != theirs:
            return f"the box has {ours!s:.300} in place of {theirs!s:.300}"
    return None


def _check_alarm(expect: Expect, unclaimed: list[Alarm], observed: Observed, alignment: Alignment) -> Check:
    onset_s = alignment.box_time(expect.from_s)
    what = " ".join(filter(None, [expect.alarm, expect.priority and f"({expect.priority})"]))
    what += f" {expect.not_before_s} to {expect.within_s} s after {expect.from_s} s"
    check = Check(what, window_s=(onset_s + expect.not_before_s, onset_s + expect.within_s), expect=expect)
    fitting = (
        alarm
        for alarm in unclaimed
        if alarm.id == expect.alarm
        and alarm.start_s >= onset_s
        and expect.priority in (None, alarm.priority)
        and expect.fetus in (None, alarm.fetus)
    )
    if (alarm := min(fitting, key=lambda alarm: alarm.start_s, default=None)) is None:
        check.failure = "it never came"
        return check
    unclaimed.remove(alarm)
    delay_s = float(alarm.start_s - onset_s)
    check.alarm, check.found = alarm, f"after {delay_s:.0f} s"
    # The box's own account would hide an alarm that was dated on time but shown late.
    previous = observed.sent[min(max(0, expect.from_s - 1), len(observed.sent) - 1)]
    if previous.real_time and (shown_unix := observed.shown_unix.get((alarm.id, alarm.start_s))):
        shown_s = shown_unix - previous.unix
        check.found += f", seen on the screen by {shown_s:.1f} s"
        delay_s = max(delay_s, shown_s)
    if delay_s > expect.within_s:
        check.failure = f"{delay_s - expect.within_s:.1f} s late"
    elif alarm.start_s - onset_s < expect.not_before_s:
        check.failure = f"{expect.not_before_s - alarm.start_s + onset_s} s early"
    elif expect.says not in f"{alarm.text} {alarm.check}":
        check.failure = f"it does not say {expect.says!r}, but {alarm.text!r} and {alarm.check!r}"
    elif expect.acknowledged_s is not None and not _is_near(
        alarm.acknowledged_s, alignment.box_time(expect.acknowledged_s)
    ):
        check.failure = (
            f"its first acknowledgement is recorded at {alarm.acknowledged_s}, not {expect.acknowledged_s} s"
        )
    elif expect.until_s is not None:
        _check_end(check, alarm, alignment.box_time(expect.until_s), expect.ends_within_s)
    return check


def _is_near(t_s: int | None, wanted_s: int) -> bool:
    return t_s is not None and abs(t_s - wanted_s) <= GAP_TOLERANCE_S


def _check_end(check: Check, alarm: Alarm, over_s: int, within_s: int) -> None:
    if alarm.end_s is None:
        check.failure = "it never ended"
        return
    check.found += f"; ended {alarm.end_s - over_s} s after its cause"
    if not over_s <= alarm.end_s <= over_s + within_s:
        check.failure = f"it should have ended 0 to {within_s} s after its cause, not {alarm.end_s - over_s} s"


def _check_sound(hear: Hear, observed: Observed) -> Check:
    onset_unix = observed.sent[max(0, hear.from_s - 1)].unix
    delays = [unix - onset_unix for unix, name in observed.sounds or () if name == hear.priority and unix > onset_unix]
    check = Check(f"A {hear.priority}-priority sound within {hear.within_s} s of {hear.from_s} s")
    if not delays:
        check.failure = "it never came"
    else:
        check.found = f"after {delays[0]:.1f} s"
        check.failure = f"{delays[0] - hear.within_s:.1f} s late" if delays[0] > hear.within_s else None
    return check
