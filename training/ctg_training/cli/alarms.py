"""`ctg-train alarms`: the rule alarms over a cohort."""

import argparse
import json
from typing import Any

from ctg_training.alarm_rates import alarm_rates
from ctg_training.cli.cohorts import add_cohort_arguments, read_cohort

PARTS = {"all": slice(None), "development": slice(1, None, 2), "held_out": slice(0, None, 2)}
"""Alternate recordings, by name. The shipped delays were chosen on CTU-UHB's development half alone."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_cohort_arguments(parser)


def main(args: argparse.Namespace) -> int:
    cohort, replays = read_cohort(args)
    adverse = [birth.adverse for birth in cohort.births]
    figures = {name: alarm_rates(replays[part], adverse[part]) for name, part in PARTS.items()}
    print(json.dumps(figures) if args.json else _describe(figures))
    return 0


def _describe(figures: dict[str, dict[str, Any]]) -> str:
    lines = []
    for name, part in figures.items():
        lines += [
            f"{name.replace('_', ' ').capitalize()}: {part['healthy_hours']} h with a healthy outcome",
            f"  Medium and high alarms an hour in those: {part['physiological_an_hour']} physiological, "
            f"{part['with_technical_an_hour']} with the technical ones",
        ]
        lines += [
            f"  {group.capitalize()} recordings with a high alarm: {high['count']} of {high['of']}, "
            f"{high['share']:.0%} ({high['interval'][0]:.0%} to {high['interval'][1]:.0%})"
            for group, high in part["with_high_alarm"].items()
            if high
        ]
        lines += [
            f"  Median warning from the first {priority.replace('_', ' ')} alarm: {warning['minutes']} min, "
            f"in the {warning['recordings']} adverse recordings with one"
            for priority, warning in part["median_warning_min"].items()
            if warning
        ]
    lines.append("Each alarm, an hour with a healthy outcome")
    return "\n".join([*lines, *(f"  {rate:.3f}  {name}" for name, rate in figures["all"]["by_alarm_an_hour"].items())])
