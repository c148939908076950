"""`ctg-edge annunciator`: the sound and lamp process, as a service manager runs it."""

import argparse
import sys
from pathlib import Path

from ctg_edge.annunciator.channel import QUIET_S, address_of
from ctg_edge.annunciator.process import serve
from ctg_edge.appliance.site_settings import load_settings_or_defaults
from ctg_edge.errors import InputError
from ctg_edge.store import default_data_dir

MAX_WAIT_S = 120


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help="that of the runtime to serve")
    parser.add_argument("--config", type=Path, metavar="FILE", help="the settings file")
    parser.add_argument(
        "--wait",
        type=float,
        default=QUIET_S,
        metavar="SECONDS",
        help="alarm if no runtime appears this long after start-up or an orderly stop (default: %(default)s)",
    )


def main(args: argparse.Namespace) -> int:
    if not 0 <= args.wait <= MAX_WAIT_S:
        raise InputError(f"--wait: {args.wait} is not between 0 and {MAX_WAIT_S} seconds")
    settings, error = load_settings_or_defaults(args.config)
    if error:  # The runtime alarms about the file, and needs this process to be heard.
        print(f"{error}. The other settings are in force.", file=sys.stderr)
    serve(settings.annunciator, address_of(args.data_dir or default_data_dir()), args.wait)
    return 0
