"""The flags that name a cohort, for every command that reads one."""

import argparse
import sys
from pathlib import Path

from ctg_edge.cli.reading import add_read_arguments, read_options
from ctg_edge.errors import InputError
from ctg_training.cohort import OUTCOMES_FILE, Cohort, load_cohort
from ctg_training.data import data_folder
from ctg_training.features import LOCAL_CLUSTER, extract
from ctg_training.outcomes import DEFAULT_RULE, RULES
from ctg_training.replay import Replay


def add_cohort_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the cohort")
    group.add_argument("--data", type=Path, metavar="DIR", help="a cohort's folder, or the root that holds ctu-uhb")
    group.add_argument(
        "--outcomes", type=Path, metavar="CSV", help=f"default: DIR/{OUTCOMES_FILE}, else the WFDB headers"
    )
    group.add_argument("--rule", choices=RULES, default=DEFAULT_RULE, help="what is adverse; default: %(default)s")
    group.add_argument("--jobs", type=positive, default=-1, metavar="N", help="default: one for each core")
    group.add_argument("--dask", metavar="ADDRESS", help=f"analyse on a Dask scheduler's workers, or `{LOCAL_CLUSTER}`")
    add_read_arguments(parser)


def read_cohort(args: argparse.Namespace) -> tuple[Cohort, list[Replay]]:
    """The usable births and their replays. The rest are listed on standard error."""
    if args.channel:
        raise InputError("--channel would give every recording the same file; name each pair as 17_fhr.csv, 17_uc.csv")
    listed = load_cohort(data_folder("ctu-uhb", args.data), RULES[args.rule], args.outcomes, read_options(args))
    cohort, replays = extract(listed, args.jobs, args.dask)
    for name, warnings in cohort.warnings.items():
        for warning in warnings:
            print(f"Warning for {name}: {warning}", file=sys.stderr)
    for name, reason in cohort.left_out.items():
        print(f"Left out {name}: {reason}", file=sys.stderr)
    if not cohort.births:
        raise InputError(f"{cohort.folder}: none of its recordings can be used")
    return cohort, replays


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)
