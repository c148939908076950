"""`ctg-edge analyze`: the engine and the alarms over recordings."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import msgspec

from ctg_edge.cli.reading import add_read_arguments, read_and_tell, read_options
from ctg_edge.domain.result import Result
from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording
from ctg_edge.settings_file import load_offline_settings
from ctg_edge.startup import kernel_cache
from ctg_edge.words.summary import summarise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="WFDB, EDF, FHRMA, MATLAB, CSV, JSON or Excel")
    parser.add_argument("--json", action="store_true", help="one JSON line a file, in place of the summary")
    parser.add_argument("--config", metavar="FILE", type=Path, help="settings in TOML")
    add_read_arguments(parser)


def main(args: argparse.Namespace) -> int:
    settings, options = load_offline_settings(args.config), read_options(args)
    if options.channel_files and len(args.files) > 1:
        raise InputError("--channel adds a file to one recording, so give one FILE")
    analysis = None
    joined: dict[Path, str] = {}
    failed = 0
    for number, file in enumerate(args.files, 1):
        if len(args.files) > 1:
            print(f"[{number}/{len(args.files)}] {file}", file=sys.stderr, flush=True)
        if first := joined.get(Path(file).absolute()):
            print(f"ctg-edge: {file}: already analysed, as a channel of {first}", file=sys.stderr)
            continue
        try:
            recording = read_and_tell(file, options)
        except InputError as error:
            print(f"ctg-edge: {error}", file=sys.stderr)
            failed += 1
            continue
        joined |= {other.absolute(): file for other in recording.companions}
        print(f"{file}: read as {recording.how}", file=sys.stderr if args.json else sys.stdout, flush=True)
        if analysis is None:  # Only now, so that a bad file is refused without waiting for Numba.
            analysis = _load(settings)
        result = analysis(recording)
        print(msgspec.json.encode(result).decode() if args.json else summarise(result), flush=True)
    if failed and len(args.files) > 1:
        print(f"ctg-edge: {failed} of {len(args.files)} files could not be read", file=sys.stderr)
    return 2 if failed else 0


def _load(settings: Settings) -> Callable[[Recording], Result]:
    kernel_cache.ensure()
    from ctg_edge.models.suitable import load_suitable_models
    from ctg_edge.offline import analyze

    models, refused = load_suitable_models(settings.analysis)
    if refused:
        print(f"ctg-edge: carrying on without a model: {refused}", file=sys.stderr)
    return partial(analyze, settings=settings, models=models, refused=refused)
