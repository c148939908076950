"""The flags that settle an ambiguous file, for every command that reads recordings."""

import argparse
import sys
from pathlib import Path
from typing import get_args

from ctg_edge.recordings import Recording, read_recording
from ctg_edge.recordings.names import listed
from ctg_edge.recordings.options import ReadOptions, TimeUnit
from ctg_edge.recordings.recording import CHANNELS

_ROLES = (*CHANNELS, "time")


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a file that does not say")
    group.add_argument("--rate", type=float, metavar="HZ", help="rows a second in a CSV file; overrides its times")
    group.add_argument("--time-unit", choices=get_args(TimeUnit), help="the unit of a CSV file's time column")
    group.add_argument(
        "--column",
        type=_column,
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help=f"the column or signal, by name or by number from 1, that holds {', '.join(_ROLES)}; may be repeated",
    )
    group.add_argument("--encoding", help="a text file's encoding, such as cp1251")


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(args.rate, args.time_unit, dict(args.column), args.encoding)


def read_and_tell(path: str | Path, options: ReadOptions) -> Recording:
    """Read a recording, and say what was left out of it: a twin or the toco must not go missing in silence."""
    recording = read_recording(path, options)
    if recording.unread:
        print(f"ctg-edge: {path}: not read: {listed(recording.unread)}; --column ROLE=NAME reads one", file=sys.stderr)
    return recording


def _column(text: str) -> tuple[str, str]:
    role, _, name = text.partition("=")
    if role.lower() not in _ROLES or not name:
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=NAME with a role among {', '.join(_ROLES)}")
    return role.lower(), name
