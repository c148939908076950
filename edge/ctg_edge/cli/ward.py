"""`ctg-edge ward`: every bed on one screen."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.store import default_data_dir
from ctg_edge.ward.station import run_station
from ctg_edge.ward.view_settings import ViewSettings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--broker", metavar="URL", help="mqtt://HOST:PORT or mqtts://HOST:PORT")
    parser.add_argument("--http", metavar="HOST:PORT", help=f"for the page; default: {ViewSettings().http}")
    parser.add_argument("--config", metavar="FILE", type=Path, help="login and token, as `ward-setup` writes them")
    parser.add_argument(
        "--data-dir", metavar="DIR", type=Path, help=f"for the known beds; default: {default_data_dir()}"
    )
    parser.add_argument("--forget", metavar="BED", action="append", default=[], help="stop expecting this bed")


def main(args: argparse.Namespace) -> int:
    settings = ViewSettings.read(args.config) if args.config else ViewSettings()
    settings = replace(settings, broker=args.broker or settings.broker, http=args.http or settings.http)
    run_station(settings, args.data_dir or default_data_dir(), args.forget)
    return 0
