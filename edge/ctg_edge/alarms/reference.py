"""Writes the reference page from the table: `make docs`."""

from ctg_edge.alarms.table import RULES
from ctg_edge.alarms.table.rule import Rule
from ctg_edge.words.alarms import ALARM_WORDS, MAY_BE_MATERNAL, SPECIAL_WORDS

_OPENING = """\
# Alarms

<!-- Generated from edge/ctg_edge/alarms/table/ by `make docs`. -->

The priorities and their life cycle follow the conventions of IEC 60601-1-8; no conformity is claimed. A site must have
a clinician check every limit and delay. [Alarm behaviour](alarm-behaviour.md) gives the life cycle, the timing rules
and the measured alarm rates.

- **Delay**: how long the condition lasts before the alarm. Where a range follows, `[alarms.delays_s]` in the
  [settings](../device/ctg-edge.toml) may set it within it.
- **Hysteresis**: how long the condition stays away before the alarm ends.
- **Reminds**: an acknowledged alarm sounds again after this long, if its condition is still there.
- **One alarm with**: rules for the same trouble. They share one alarm, whose words are those of the gravest.
- **May join**: alarms that take this one in and list it, if they are sounding already and their priority is as high.
"""


def reference_page() -> str:
    lines = [_OPENING]
    for kind in ("physiological", "technical"):
        rules = [rule for rule in RULES.values() if rule.kind == kind]
        lines += [f"## {kind.capitalize()}", ""]
        lines += _table(
            ("Id", "Condition", "Priority", "Delay", "Hysteresis", "Reminds", "One alarm with", "May join"),
            [
                (
                    f"`{r.id}`",
                    r.when,
                    _priority(r),
                    _delay(r),
                    _time(r.hysteresis_s),
                    _time(r.reminder_s(r.rises_to or r.priority) or 0),
                    _rules_of((r.cause,), r),
                    _rules_of(r.yields_to, r),
                )
                for r in rules
            ],
        )
        lines += _table(("Id", "Text", "What to check"), [(f"`{r.id}`", *ALARM_WORDS[r.id]) for r in rules])
    lines += ["## Other words", "", "An alarm says one of these when its own words would not be the whole truth.", ""]
    lines += _table(("Text", "What to check"), [MAY_BE_MATERNAL, *SPECIAL_WORDS.values()])
    return "\n".join(lines[:-1])


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> list[str]:
    return [*(f"| {' | '.join(row)} |" for row in (header, ("---",) * len(header), *rows)), ""]


def _time(time_s: int) -> str:
    return "none" if not time_s else f"{time_s // 60} min" if time_s >= 120 and time_s % 60 == 0 else f"{time_s} s"


def _priority(rule: Rule) -> str:
    if not rule.rises_to:
        return rule.priority
    return (
        f"{rule.priority}, {rule.rises_to} at {_time(rule.rise_s)}"
        if rule.rise_s
        else f"{rule.priority} or {rule.rises_to}"
    )


def _delay(rule: Rule) -> str:
    bounds = rule.delay_bounds_s
    return f"{_time(rule.delay_s)} ({bounds[0]}–{bounds[1]} s)" if bounds else _time(rule.delay_s)


def _rules_of(causes: tuple[str, ...], but: Rule) -> str:
    return ", ".join(f"`{rule.id}`" for rule in RULES.values() if rule is not but and rule.cause in causes)


if __name__ == "__main__":
    print(reference_page())
