"""A recording's findings in words, for `ctg-edge analyze` and the printed report."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.result import Result
from ctg_edge.words.entries import duration, elapsed

Fact = tuple[str, str]


def summarise(result: Result) -> str:
    lines = [f"{result.file}: {elapsed(result.duration_s)} (h:mm:ss)"]
    fetuses = sorted({minute.fetus for minute in result.minutes}) or [1]
    for fetus in fetuses:
        if len(fetuses) > 1:
            lines.append(f"  Fetus {fetus}")
        facts = [*about_fetus(fetus, result.events, result.minutes), _risk(fetus, result.minutes)]
        lines += [f"  {label:<14}{text}" for label, text in facts]
    lines.append(f"  {'Contractions':<14}{sum(event.kind == 'contraction' for event in result.events)}")
    lines.append(f"  {'Alarms':<14}{len(result.alarms) or 'none'}")
    for alarm in result.alarms:
        end = "the end" if alarm.end_s is None else elapsed(alarm.end_s)
        whose = f" (fetus {alarm.fetus})" if alarm.fetus and len(fetuses) > 1 else ""
        lines.append(f"    {elapsed(alarm.start_s)} to {end}  {alarm.priority:<6}  {alarm.text}{whose}")
    return "\n".join(lines)


def about_fetus(fetus: int, events: Sequence[Event], minutes: Sequence[Minute]) -> list[Fact]:
    minutes = [minute for minute in minutes if minute.fetus == fetus]
    if not minutes:
        return [("Analysis", "none is recorded, so the trace cannot be assessed from this summary")]
    events = [event for event in events if event.fetus == fetus]
    types = Counter(event.type or "untyped" for event in events if event.kind == "deceleration")
    false_s = sum(event.end_s - event.start_s for event in events if event.kind == "false_signal")
    classes = Counter(minute.category for minute in minutes)
    last = minutes[-1]
    return [
        ("Baseline", _spread([minute.baseline for minute in minutes])),
        ("Variability", _spread([minute.variability for minute in minutes])),
        ("Accelerations", str(sum(event.kind == "acceleration" for event in events))),
        ("Decelerations", ", ".join(f"{count} {name}" for name, count in types.most_common()) or "0"),
        ("False signal", f"{duration(false_s)} likely" if false_s else "none found"),
        (f"{last.guideline.upper()} class", ", ".join(f"{name} {count} min" for name, count in classes.most_common())),
        ("Last class", f"{last.category}: {'; '.join(last.reasons)}".removesuffix(": ")),
    ]


def _risk(fetus: int, minutes: list[Minute]) -> Fact:
    risks = [minute.risk for minute in minutes if minute.fetus == fetus and minute.risk is not None]
    return "Risk score", f"highest {max(risks):.2f}, last {risks[-1]:.2f}" if risks else "not known"


def _spread(values: list[float | None]) -> str:
    known = [value for value in values if value is not None]
    return f"median {median(known):.0f} bpm ({min(known):.0f} to {max(known):.0f})" if known else "cannot assess"
