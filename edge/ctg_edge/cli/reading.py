"""The flags that settle an ambiguous file, for every command that reads recordings."""

import argparse
import sys
from functools import partial
from pathlib import Path
from typing import get_args

from ctg_edge.recordings import Recording, read_recording
from ctg_edge.recordings.names import listed
from ctg_edge.recordings.options import ReadOptions, RowOrder, TimeUnit
from ctg_edge.recordings.recording import CHANNELS

_ROLES = (*CHANNELS, "time")


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a file that does not say")
    group.add_argument("--rate", type=float, metavar="HZ", help="rows a second in a table; overrides its times")
    group.add_argument("--time-unit", choices=get_args(TimeUnit), help="the unit of a table's time column")
    group.add_argument("--order", choices=get_args(RowOrder), help="of the rows, where time falls")
    group.add_argument(
        "--column",
        type=partial(_pair, _ROLES, "NAME"),
        action="append",
        default=[],
        metavar="ROLE=NAME",
        help=f"the column or signal, by name or by number from 1, that holds {', '.join(_ROLES)}; may be repeated",
    )
    group.add_argument(
        "--channel",
        type=partial(_pair, CHANNELS, "FILE"),
        action="append",
        default=[],
        metavar="ROLE=FILE",
        help="another file that holds one channel, such as toco=uc.csv; may be repeated",
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of an Excel workbook")
    group.add_argument("--encoding", help="a text file's encoding, such as cp1251")


def read_options(args: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        args.rate, args.time_unit, dict(args.column), args.encoding, args.order, args.sheet, dict(args.channel)
    )


def flags_of(options: ReadOptions) -> list[str]:
    """The flags that give these options from any folder."""
    single = {
        "--rate": options.rate_hz and f"{options.rate_hz:g}",
        "--time-unit": options.time_unit,
        "--order": options.order,
        "--sheet": options.sheet,
        "--encoding": options.encoding,
    }
    pairs = [(flag, str(value)) for flag, value in single.items() if value is not None]
    pairs += [("--column", f"{role}={name}") for role, name in options.columns.items()]
    pairs += [("--channel", f"{role}={Path(file).absolute()}") for role, file in options.channel_files.items()]
    return [word for pair in pairs for word in pair]


def read_and_tell(path: str | Path, options: ReadOptions) -> Recording:
    """Read a recording, and say what was doubtful or left out: a twin or the toco must not go missing in silence."""
    recording = read_recording(path, options)
    for warning in recording.warnings:
        print(f"ctg-edge: {path}: {warning}", file=sys.stderr)
    if recording.unread:
        print(f"ctg-edge: {path}: not read: {listed(recording.unread)}; --column ROLE=NAME reads one", file=sys.stderr)
    return recording


def _pair(roles: tuple[str, ...], what: str, text: str) -> tuple[str, str]:
    role, _, value = text.partition("=")
    if role.lower() not in roles or not value:
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE={what} with a role among {', '.join(roles)}")
    return role.lower(), value
