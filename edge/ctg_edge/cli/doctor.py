"""`ctg-edge doctor`: an installer's check of the box and its cable. It exits 1 if a check fails."""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.appliance.runtime_state import find_runtime, read_state
from ctg_edge.appliance.site_settings import SETTINGS_FILE, load_settings_or_defaults
from ctg_edge.doctor.analysis import check_analysis
from ctg_edge.doctor.box import check_clock, check_disk, check_power
from ctg_edge.doctor.monitor import check_port, check_through_runtime
from ctg_edge.doctor.outputs import check_outputs
from ctg_edge.doctor.result import CheckResult, CheckStatus
from ctg_edge.domain.settings import Settings
from ctg_edge.store import default_data_dir

SAFE_TOKEN = 16
"""Characters. A shorter token is used, if the settings allow it, but is worth a warning."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", metavar="DEV", help="the serial port to search; default: the one in the settings")
    parser.add_argument("--config", metavar="FILE", type=Path, help=f"default: {SETTINGS_FILE}, if it exists")
    parser.add_argument("--data-dir", metavar="DIR", type=Path, help=f"default: {default_data_dir()}")
    parser.add_argument("--http", metavar="HOST:PORT", help="where a runtime may be running; default: the settings'")


def main(args: argparse.Namespace) -> int:
    failures = 0
    for result in _checks(args):
        print(result, flush=True)
        failures += result.verdict is CheckStatus.FAIL
    print(f"\n{failures} of the checks failed." if failures else "\nNo check failed.")
    return 1 if failures else 0


def _checks(args: argparse.Namespace) -> Iterator[CheckResult]:
    path = args.config or (SETTINGS_FILE if SETTINGS_FILE.exists() else None)
    data_dir = args.data_dir or default_data_dir()
    settings, error = load_settings_or_defaults(path)
    if error:
        yield CheckResult(
            "Settings", CheckStatus.FAIL, error, "Correct the file, and restart. The other settings are in force."
        )
    elif any(0 < len(token) < SAFE_TOKEN for token in (settings.screen.view_token, settings.screen.control_token)):
        advice = f"Use {SAFE_TOKEN} or more random characters."
        yield CheckResult("Settings", CheckStatus.WARN, f"{path}: a token of the screen is short", advice)
    else:
        yield CheckResult("Settings", CheckStatus.OK, str(path or "The defaults"))
    yield from _check_link(settings, args)
    yield from check_outputs(settings.annunciator, data_dir)
    yield from check_disk(data_dir)
    yield from check_clock()
    yield from check_power()
    yield from check_analysis(settings.analysis)


def _check_link(settings: Settings, args: argparse.Namespace) -> list[CheckResult]:
    port = settings.link.port or os.environ.get("CTG_EDGE_PORT", "")
    state = read_state(replace(settings.screen, http=args.http) if args.http else find_runtime(settings.screen))
    if state and not args.port:
        return check_through_runtime(state, settings.link.listen_only)
    results = check_port(replace(settings.link, port=args.port or port))
    held = "is in use by" in results[0].found
    return check_through_runtime(state, settings.link.listen_only) if state and held else results
