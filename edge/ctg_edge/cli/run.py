"""`ctg-edge run`: the device's main job."""

import argparse
import os
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import msgspec
from msgspec.structs import replace

from ctg_edge.address import ScreenSettingError
from ctg_edge.appliance.site_settings import load_settings_or_defaults, without_screen
from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.link.protocols import protocol_choices
from ctg_edge.runtime.process import running
from ctg_edge.store import default_data_dir


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", metavar="DEV", help="the monitor's serial port, best by its /dev/serial/by-id name")
    parser.add_argument("--protocol", choices=protocol_choices(), help="default: series50")
    parser.add_argument("--baud", type=int, help="default: the protocol's own")
    parser.add_argument("--data-dir", metavar="DIR", type=Path, help=f"for the record; default: {default_data_dir()}")
    parser.add_argument("--http", metavar="HOST:PORT", help=f"for the screen; default: {Settings().screen.http}")
    parser.add_argument("--config", metavar="FILE", type=Path, help="settings in TOML; the flags here override them")
    parser.add_argument("--capture", metavar="FILE", type=Path, help="also write the line's raw bytes, for replay")


def main(args: argparse.Namespace) -> int:
    settings, settings_error = load_settings_or_defaults(args.config)  # A box that will not start watches nobody.
    if settings_error:
        print(f"ctg-edge: {settings_error}. The other settings are in force.", file=sys.stderr)
    settings = _with_flags(settings, args)
    if not settings.link.port:  # The service names a port this way, so that one is left when the settings are bad.
        settings = replace(settings, link=replace(settings.link, port=os.environ.get("CTG_EDGE_PORT", "")))
    if not settings.link.port:
        raise InputError("no serial port: give --port DEV, or link.port in the settings")
    start = partial(running, data_dir=args.data_dir or default_data_dir(), capture=args.capture)
    with ExitStack() as stack:
        try:
            runtime = stack.enter_context(start(settings, settings_error=settings_error))
        except ScreenSettingError as error:
            if args.http or settings.screen.http == Settings().screen.http:
                raise
            settings, more = without_screen(settings, args.config, error)
            settings_error = "; ".join(filter(None, (settings_error, more)))
            print(f"ctg-edge: {more}. Serving the screen at its default address.", file=sys.stderr)
            runtime = stack.enter_context(start(settings, settings_error=settings_error))
        runtime.run()
    return 0


def _with_flags(settings: Settings, args: argparse.Namespace) -> Settings:
    table = msgspec.to_builtins(settings)
    for section, key in (("link", "port"), ("link", "protocol"), ("link", "baud"), ("screen", "http")):
        if (value := getattr(args, key)) is not None:
            table[section][key] = value
            try:
                settings = msgspec.convert(table, Settings)
            except msgspec.ValidationError as error:
                raise InputError(f"--{key} {value}: not a value that it can take") from error
    return settings
