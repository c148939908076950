"""The outcomes as one HTML file that needs nothing else."""

import platform
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from html import escape
from importlib.metadata import version

from ctg_edge import __version__
from ctg_edge.words.alarms import ALARM_WORDS
from hil_tests.judge import Outcome
from hil_tests.page import html_page, html_table
from hil_tests.strip import ALARM_KEY, Bar, key_html, strip_svg

_KEY = ALARM_KEY | {
    "due": "Alarm due to start",
    "missed": "Expectation failed",
    "fault": "Fault",
    "press": "Button, or a new case",
    "quiet": "Silence expected",
}


def versions_of(outcomes: Sequence[Outcome], line: str) -> dict[str, str]:
    """The box's versions are those that it wrote into its own record."""
    versions = {"Run at": time.strftime("%Y-%m-%d %H:%M %Z"), "Line": line}
    records = (outcome.observed.record for outcome in outcomes if outcome.observed)
    for data in (remark["data"] for record in records for remark in record["remarks"] if remark["kind"] == "setup"):
        said = {f"Box: {key}": data[key] for key in ("version", "engine") if key in data}
        said |= {f"Box: {name} model": model for name, model in data.get("models", {}).items()}
        versions |= {name: str(value) for name, value in said.items()}
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "onnxruntime", "pyserial"))
    rig = f"ctg-edge {__version__}, Python {platform.python_version()}, {libraries}, {platform.platform()}"
    return versions | {"Rig": rig}


def summary(outcomes: Sequence[Outcome]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in Counter(each.verdict for each in outcomes).items())


def report_html(outcomes: Sequence[Outcome], versions: Mapping[str, str], hazard_texts: Mapping[str, str]) -> str:
    def covering(covers: Callable[[Outcome], bool]) -> str:
        return ", ".join(_link(each) for each in outcomes if covers(each)) or '<span class="uncovered">none</span>'

    bad = [each for each in outcomes if each.verdict in ("failed", "error")]
    alarms = (
        (
            name,
            escape(wording.text),
            covering(lambda each, name=name: any(e.alarm == name for e in each.scenario.expect)),
        )
        for name, wording in ALARM_WORDS.items()
    )
    hazards = (
        (escape(name), escape(text), covering(lambda each, name=name: name in each.scenario.hazards))
        for name, text in hazard_texts.items()
    )
    ran = sorted(outcomes, key=lambda each: (each.verdict == "passed", each.verdict == "skipped"))
    parts = [
        f'<p class="{"failed" if bad else "passed"}">{summary(outcomes)}</p>',
        '<p class="note">A research prototype, played to by a stand-in monitor. This is no clinical validation.</p>',
        "<h2>What ran</h2>",
        html_table(("Scenario", "Verdict", "What it shows"), map(_row, ran)),
        "<h2>On what</h2>",
        html_table((), ((escape(name), escape(value)) for name, value in versions.items())),
        '<h2>Scenarios</h2><p class="note">Each strip is the box\'s own trace in its own time, not to paper scale.</p>',
        *map(_section, ran),
        "<h2>Hazards that this run covers</h2>",
        html_table(("Hazard", "", "Scenarios"), hazards),
        "<h2>Alarms that this run covers</h2>",
        html_table(("Alarm", "Text", "Scenarios"), alarms),
    ]
    return html_page("Hardware-in-the-loop replay", parts)


def _row(outcome: Outcome) -> tuple[str, str, str]:
    name, why = escape(outcome.scenario.name), outcome.reason and f'<p class="note">{escape(outcome.reason)}</p>'
    return f'<a href="#{name}">{name}</a>', _verdict(outcome.verdict), escape(outcome.scenario.title) + why


def _link(outcome: Outcome) -> str:
    name = escape(outcome.scenario.name)
    verdict = "" if outcome.verdict == "passed" else f" ({outcome.verdict})"
    return f'<a class="{outcome.verdict}" href="#{name}">{name}{verdict}</a>'


def _verdict(verdict: str) -> str:
    return f'<span class="{verdict}">{verdict}</span>'


def _section(outcome: Outcome) -> str:
    scenario, name = outcome.scenario, escape(outcome.scenario.name)
    source = escape(scenario.recording.removeprefix("data:")) or f"synthetic labour, seed {scenario.seed}"
    source += " from {} to {} s".format(*scenario.span_s) if scenario.span_s else ""
    pace = "as fast as the line takes it" if scenario.speed == float("inf") else f"{scenario.speed:g} times real time"
    facts = [source, scenario.protocol, pace + ", byte by byte" * scenario.paced, f"took {outcome.took_s:.0f} s"]
    checks = (
        (
            _verdict("failed" if each.failure else "passed"),
            escape(each.what),
            escape("; ".join(filter(None, (each.found, each.failure)))),
        )
        for each in outcome.checks
    )
    parts = [
        f'<section id="{name}"><h3>{name}: {_verdict(outcome.verdict)}</h3>',
        f'<div>{escape(scenario.title)}</div><p class="note">{" · ".join(facts)}</p>',
        _strip(outcome) if outcome.observed else f"<p>{escape(outcome.reason)}</p>",
        html_table((), checks),
        outcome.log and f"<details><summary>The runtime's log</summary><pre>{escape(outcome.log)}</pre></details>",
    ]
    return "".join(parts) + "</section>"


def _strip(outcome: Outcome) -> str:
    scenario, observed, alignment = outcome.scenario, outcome.observed, outcome.alignment
    assert observed and alignment
    lanes: defaultdict[str, list[Bar]] = defaultdict(list)

    def add(lane: str, style: str, from_s: int, to_s: int) -> None:
        lanes[lane].append(Bar(style, alignment.box_time(from_s), alignment.box_time(to_s), f"{lane} at {from_s} s"))

    for fault in scenario.faults:
        add(f"fault: {fault.kind}", "fault", fault.at_s, fault.end_s)
    for press in scenario.presses:
        add(f"press: {press.command}", "press", press.at_s, press.at_s)
    for case in observed.cases[1:]:
        lanes["a new case"].append(Bar("press", case.start_s, case.start_s, f"from {case.start_s} s"))
    for quiet in scenario.quiet:
        add("no sound", "quiet", quiet.from_s, quiet.to_s)
    for alarm in observed.alarms:
        lanes[alarm.id].append(Bar.of(alarm, observed.end_s))
    for check in outcome.checks:
        if check.expect and check.window_s:
            lanes[check.expect.alarm].append(Bar("missed" if check.failure else "due", *check.window_s, check.what))
    used = {bar.style for bars in lanes.values() for bar in bars}
    key = {style: text for style, text in _KEY.items() if style in used}
    return strip_svg(observed.trace, lanes) + key_html(observed.trace, key)
