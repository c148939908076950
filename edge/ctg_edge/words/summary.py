"""A recording's findings in words, for `ctg-edge analyze` and the printed report."""

from collections import Counter
from collections.abc import Callable, Sequence
from statistics import median

from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.result import Result
from ctg_edge.words import Translate, in_english
from ctg_edge.words.entries import TYPE_WORDS, class_name, duration, elapsed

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


def about_fetus(
    fetus: int,
    events: Sequence[Event],
    minutes: Sequence[Minute],
    _: Translate = in_english,
    time: Callable[[float], str] = elapsed,
) -> list[Fact]:
    minutes = [minute for minute in minutes if minute.fetus == fetus]
    if not minutes:
        return [(_("Analysis"), _("none is recorded, so the trace cannot be assessed from this summary"))]
    events = [event for event in events if event.fetus == fetus]
    types = Counter(
        _(TYPE_WORDS[event.type]) if event.type else _("untyped") for event in events if event.kind == "deceleration"
    )
    false_s = sum(event.end_s - event.start_s for event in events if event.kind == "false_signal")
    classes = Counter(class_name(minute.category, _) for minute in minutes)
    last = minutes[-1]
    return [
        (_("Baseline"), _spread([minute.baseline for minute in minutes], _)),
        (_("Variability"), _spread([minute.variability for minute in minutes], _)),
        (_("Accelerations"), str(sum(event.kind == "acceleration" for event in events))),
        (_("Decelerations"), ", ".join(f"{count} {name}" for name, count in types.most_common()) or "0"),
        (_("False signal"), _("{length} likely").format(length=duration(false_s)) if false_s else _("none found")),
        (
            _("{guideline} class").format(guideline=last.guideline.upper()),
            ", ".join(f"{name} {count} min" for name, count in classes.most_common()),
        ),
        (_("Last class"), f"{class_name(last.category, _)}: {'; '.join(last.reasons)}".removesuffix(": ")),
        *_changes(minutes, _, time),
        *_alerts(minutes, _),
    ]


def _changes(minutes: list[Minute], _: Translate, time: Callable[[float], str]) -> list[Fact]:
    """As of the last minute that could be assessed, since a recording often ends with no signal."""
    compared = [minute for minute in minutes if minute.reference and minute.category != "cannot assess"]
    if not compared or not (reference := compared[-1].reference):
        return []
    began = _("baseline {bpm} bpm at {time}").format(bpm=round(reference.baseline_bpm), time=time(reference.t_s))
    changes = "; ".join(compared[-1].changes) or _("none found")
    return [
        (_("Reference"), began),
        (_("Changes"), _("by {time}: {changes}").format(time=time(compared[-1].t_s), changes=changes)),
    ]


def _alerts(minutes: list[Minute], _: Translate) -> list[Fact]:
    if all(minute.risk is None for minute in minutes):
        return []
    count = max(minute.alerts for minute in minutes)
    return [(_("Risk alerts"), _("{count} (20-minute stretches that the risk score flagged)").format(count=count))]


def _risk(fetus: int, minutes: list[Minute]) -> Fact:
    risks = [minute.risk for minute in minutes if minute.fetus == fetus and minute.risk is not None]
    return "Risk score", f"highest {max(risks):.2f}, last {risks[-1]:.2f}" if risks else "not known"


def _spread(values: list[float | None], _: Translate) -> str:
    known = [value for value in values if value is not None]
    if not known:
        return _("cannot assess")
    figures = {"median": median(known), "least": min(known), "most": max(known)}
    return _("median {median} bpm ({least} to {most})").format_map({name: round(bpm) for name, bpm in figures.items()})
