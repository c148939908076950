"""`ctg-train classes`: the FIGO class against obstetricians' classes."""

import argparse
import json
from pathlib import Path

from ctg_training.cli.cohorts import add_cohort_arguments, read_cohort
from ctg_training.data import data_root
from ctg_training.patterns.classes import agreement, read_windows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    default = data_root() / "ctu-uhb-expert-class.csv"
    parser.add_argument("--labels", metavar="FILE", type=Path, default=default, help="record,start_s,end_s,class")
    add_cohort_arguments(parser)


def main(args: argparse.Namespace) -> int:
    windows = read_windows(args.labels)
    cohort, replays = read_cohort(args)
    minutes = {birth.path.stem: replay.figo for birth, replay in zip(cohort.births, replays, strict=True)}
    # Most of what FIGO leaves open was settled on the first of these halves, and the rest on both.
    tuned = {name for name in minutes if name.isdigit() and int(name) % 4 == 0}
    parts = {
        "all": windows,
        "multiples_of_4": [window for window in windows if window.record in tuned],
        "others": [window for window in windows if window.record not in tuned],
    }
    print(json.dumps({name: agreement(part, minutes) for name, part in parts.items()}, indent=1))
    return 0
