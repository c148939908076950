"""The checks of the screen, of silence and of the stored cases."""

from dataclasses import dataclass
from typing import Any

from ctg_edge.domain.alarm import Alarm
from hil_tests.observed import Look, Observed, SeenCase
from hil_tests.samples import Alignment
from hil_tests.script import Expect, ExpectCase, Quiet, See

SOUND_DIES_S = 2.0
"""The sound card plays on for a moment after the box has fallen silent."""


@dataclass
class Check:
    what: str
    failure: str | None = None
    found: str = ""
    window_s: tuple[int, int] | None = None
    """When an alarm was due, in the box's time."""
    alarm: Alarm | None = None
    expect: Expect | None = None


def check_screen(see: See, look: Look) -> Check:
    state, alarms = look.state, look.state["alarms"]
    words = f"{alarms[0]['text']}. {alarms[0]['check']}" if alarms else ""
    ids = [alarm["id"] for alarm in alarms]
    ended = alarms[0]["end_s"] is not None if alarms else None
    claims = []
    if see.sounding:
        claims.append((f"sounds {see.sounding}", see.sounding == (state["audible"] or "nothing")))
    if see.headline is not None:
        claims.append((f"is headed by {see.headline or 'no alarm'}", see.headline == (ids[0] if ids else "")))
    if see.ended is not None:
        claims.append((f"shows {'an ended' if see.ended else 'a live'} alarm first", see.ended == ended))
    if see.says:
        claims.append((f"says {see.says!r}", see.says in words))
    if see.never_says:
        claims.append((f"does not say {see.never_says!r}", see.never_says not in words))
    if see.shown:
        claims.append((f"shows {', '.join(see.shown)}", set(see.shown) <= set(ids)))
    if see.asks is not None:
        claims.append(("asks about the patient" if see.asks else "asks nothing", see.asks == state["ask_same_patient"]))
    if see.state:
        claims.append((f"has {see.state}", _holds(state, see.state)))
    listed = ", ".join(alarm["id"] + " (ended)" * (alarm["end_s"] is not None) for alarm in alarms)
    found = [f"sounds {state['audible'] or 'nothing'}", f"shows {listed or 'no alarm'}"]
    found += [repr(words)] * bool(see.says or see.never_says) + [f"{key} is {state.get(key)}" for key in see.state]
    found += ["asks about the patient"] * state["ask_same_patient"]
    what, account = f"At {see.at_s} s the box {', '.join(claim for claim, _ in claims)}", "; ".join(found)
    return Check(what, found=account) if all(holds for _, holds in claims) else Check(what, f"not so: it {account}")


def _holds(found: Any, wanted: Any) -> bool:
    if isinstance(wanted, dict):
        return isinstance(found, dict) and all(key in found and _holds(found[key], wanted[key]) for key in wanted)
    return bool(found == wanted)


def check_quiet(quiet: Quiet, observed: Observed) -> Check:
    """Every sound begins with an announcement, which the record dates. The sound card is asked as well."""
    first, last = observed.looks[quiet.from_s], observed.looks[quiet.to_s]
    since_s = first.state["t_s"] if first.state["case"] == last.state["case"] else 0
    noises = [f"a {each.state['audible']} alarm was sounding" for each in (first, last) if each.state["audible"]]
    noises += [
        f"{alarm['id']} sounded at {announced_s} s of its case"
        for alarm in last.alarms
        if since_s < (announced_s := alarm.get("announced_s") or alarm["start_s"]) <= last.state["t_s"]
    ]
    heard = {name for unix, name in observed.sounds or () if first.unix + SOUND_DIES_S < unix < last.unix}
    noises += [f"a {name}-priority sound was played" for name in sorted(heard)]
    return Check(f"No sound from {quiet.from_s} to {quiet.to_s} s", "; ".join(dict.fromkeys(noises)) or None)


def check_cases(expected: tuple[ExpectCase, ...], observed: Observed, alignment: Alignment) -> list[Check]:
    starts_s = [alignment.scenario_time(case.start_s) for case in observed.cases]
    wanted_s = [each.from_s for each in expected]
    what = f"Cases that begin at {', '.join(map(str, wanted_s))} s"
    if starts_s != wanted_s:
        return [Check(what, f"they begin at {', '.join(map(str, starts_s))} s")]
    pairs = zip(expected, observed.cases, strict=True)
    return [Check(what), *(_check_case(each, case, alignment) for each, case in pairs)]


def _check_case(expected: ExpectCase, case: SeenCase, alignment: Alignment) -> Check:
    notes = tuple(remark["text"] for remark in case.record["remarks"] if remark["kind"] == "marker" and remark["text"])
    alarms = list(dict.fromkeys(alarm["id"] for alarm in case.record["alarms"]))
    failures = [f"it has no {alarm}" for alarm in expected.alarms if alarm not in alarms]
    if notes != expected.notes:
        failures.append(f"its notes are {list(notes)}, not {list(expected.notes)}")
    if case.unconfirmed != expected.unconfirmed:
        failures.append(f"its patient is {'un' * case.unconfirmed}confirmed")
    if expected.event_at_s is not None:
        t_s = alignment.box_time(expected.event_at_s) - case.start_s
        decelerations = (event for event in case.record["events"] if event["kind"] == "deceleration")
        if not any(event["start_s"] <= t_s <= event["end_s"] for event in decelerations):
            failures.append(f"it has no deceleration at {expected.event_at_s} s")
    found = f"alarms: {', '.join(alarms) or 'none'}; notes: {', '.join(notes) or 'none'}"
    return Check(f"The case from {expected.from_s} s holds what is hers", "; ".join(failures) or None, found)
