"""`ctg-hil draft`: a scenario from what the box does with a recording today, for QA to review."""

import argparse
import json
import os
import shlex
import sys
from pathlib import Path

from ctg_edge.cli.reading import add_read_arguments, flags_of, read_options
from ctg_edge.domain.alarm import Alarm
from ctg_edge.errors import InputError
from ctg_edge.recordings.output import destination, refuse_existing, write_files
from hil_tests.scenario import Scenario
from hil_tests.suite import warm_kernels

MARGIN_S = 15


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="ctg-hil draft", description=__doc__.partition(": ")[2])
    parser.add_argument("recording", type=Path, help="any file that `ctg-edge analyze` reads, or a capture")
    parser.add_argument("--out", type=Path, help="a file, a folder, or - (default: the recording's name, here)")
    parser.add_argument("--force", action="store_true", help="replace a file of that name")
    parser.add_argument("--span", type=_span, metavar="FROM:TO", help="take only these seconds of it")
    add_read_arguments(parser)
    args = parser.parse_args(argv)
    out = destination(args.out, f"{args.recording.stem}.toml")
    refuse_existing(out, args.force)
    options = read_options(args)
    scenario = Scenario("", recording=str(args.recording), read_with=shlex.join(flags_of(options)), span_s=args.span)
    recording = scenario.trace(tell=True)

    warm_kernels()
    from ctg_edge.offline import analyze

    alarms = sorted(analyze(recording).alarms, key=lambda alarm: alarm.start_s)
    text = _scenario_text(scenario, out.parent, recording.duration_s, alarms)
    if out == Path("-"):
        sys.stdout.write(text)
    else:
        write_files({out: lambda file: file.write(text.encode())}, args.force)
        print(f"{out}: {len(alarms)} alarms to review. Play it with: ctg-hil {shlex.quote(str(out))}")
    return 0


def _span(text: str) -> tuple[int, int]:
    first, _, last = text.partition(":")
    if not (first.isdecimal() and last.isdecimal()):
        raise InputError(f"--span {text}: give two whole numbers of seconds, such as 600:2400")
    return int(first), int(last)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _scenario_text(scenario: Scenario, folder: Path, duration_s: int, alarms: list[Alarm]) -> str:
    lines = [
        "# A draft: it says what the box did, not what is right. Check each alarm against the trace, add any that is",
        "# missing, and delete any that is needless. Every alarm that is not listed is forbidden.",
        f"title = {_quoted(f'Draft, not reviewed: {Path(scenario.recording).name}')}",
        f"recording = {_quoted(os.path.relpath(scenario.recording, folder))}",
    ]
    if scenario.read_with:
        lines.append(f"read_with = {_quoted(scenario.read_with)}")
    if scenario.span_s:
        lines.append(f"span_s = {list(scenario.span_s)}")
    lines.append("hazards = []")
    if not alarms:
        lines += ["", "[[quiet]]", "from_s = 0", f"to_s = {duration_s}"]
    for alarm in alarms:
        lines += ["", *_expectation(alarm, duration_s)]
    return "\n".join(lines) + "\n"


def _expectation(alarm: Alarm, duration_s: int) -> list[str]:
    from_s = max(0, min(alarm.start_s - MARGIN_S, alarm.start_s if alarm.onset_s is None else alarm.onset_s))
    delay_s = alarm.start_s - from_s
    lines = [
        f"[[expect]]  # {alarm.start_s // 60}:{alarm.start_s % 60:02} {alarm.text}",
        f'alarm = "{alarm.id}"',
        f'priority = "{alarm.priority}"',
        *([f"fetus = {alarm.fetus}"] if alarm.fetus else []),
        f"from_s = {from_s}",
        f"not_before_s = {max(0, delay_s - MARGIN_S)}",
        f"within_s = {delay_s + MARGIN_S}",
    ]
    if alarm.end_s is not None and alarm.end_s + MARGIN_S < duration_s:
        lines += [f"until_s = {max(0, alarm.end_s - MARGIN_S)}", f"ends_within_s = {2 * MARGIN_S}"]
    return lines
