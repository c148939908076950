"""The outcomes as one HTML file that needs nothing else."""

import platform
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from importlib.metadata import version

from ctg_edge import __version__
from ctg_edge.words.alarms import ALARM_WORDS
from hil_tests.judge import Outcome
from hil_tests.scenario import HAZARDS, HERE
from hil_tests.strip import strip_svg

_LEGEND = (
    "Each strip is the box's own trace in the box's own time, fitted to the page and not to paper scale. "
    "An outline is the window in which an alarm was due to start. A bar is an alarm that came: "
    "red high, yellow medium, cyan low. Grey is a fault."
)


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


def report_html(outcomes: Sequence[Outcome], versions: Mapping[str, str]) -> str:
    def covering(covers: Callable[[Outcome], bool]) -> str:
        return ", ".join(_link(each) for each in outcomes if covers(each)) or '<span class="uncovered">none</span>'

    bad = [each for each in outcomes if each.verdict in ("failed", "error")]
    skipped = [each for each in outcomes if each.skipped]
    alarms = (
        (
            name,
            escape(wording.text),
            covering(lambda each, name=name: any(e.alarm == name for e in each.scenario.expect)),
        )
        for name, wording in ALARM_WORDS.items()
    )
    hazards = (
        (escape(text), covering(lambda each, name=name: name in each.scenario.hazards))
        for name, text in HAZARDS.items()
    )
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>ctg-edge replay report</title>',
        f"<style>{(HERE / 'report.css').read_text()}</style><h1>Hardware-in-the-loop replay</h1>",
        f'<p class="{"failed" if bad else "passed"}">{summary(outcomes)}</p>',
        '<p class="note">A research prototype, played to by a stand-in monitor. This is no clinical validation.</p>',
        _table(("Not passed", "Why"), ((_link(each), escape(each.reason)) for each in bad + skipped)),
        "<h2>Versions</h2>",
        _table((), ((escape(name), escape(value)) for name, value in versions.items())),
        "<h2>Alarms</h2>",
        _table(("Alarm", "Text", "Scenarios"), alarms),
        "<h2>Hazards</h2>",
        _table(("Hazard", "Scenarios"), hazards),
        f'<h2>Scenarios</h2><p class="note">{_LEGEND}</p>',
        *map(_section, outcomes),
    ]
    return "\n".join(parts)


def _link(outcome: Outcome) -> str:
    name = escape(outcome.scenario.name)
    verdict = "" if outcome.verdict == "passed" else f" ({outcome.verdict})"
    return f'<a class="{outcome.verdict}" href="#{name}">{name}{verdict}</a>'


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return body and f"<table><tr>{''.join(f'<th>{heading}</th>' for heading in headings)}</tr>{body}</table>"


def _verdict(verdict: str) -> str:
    return f'<span class="{verdict}">{verdict}</span>'


def _section(outcome: Outcome) -> str:
    scenario, name = outcome.scenario, escape(outcome.scenario.name)
    source = escape(scenario.recording.removeprefix("data:")) or f"synthetic labour, seed {scenario.seed}"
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
        strip_svg(outcome) if outcome.observed else f"<p>{escape(outcome.reason)}</p>",
        _table((), checks),
        outcome.log and f"<details><summary>The runtime's log</summary><pre>{escape(outcome.log)}</pre></details>",
    ]
    return "".join(parts) + "</section>"
