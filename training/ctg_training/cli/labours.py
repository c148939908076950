"""`ctg-train labours`: alarms and changes of class an hour, over whole labours."""

import argparse
import json
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.errors import InputError
from ctg_edge.recordings import read_recording
from ctg_edge.settings_file import load_settings
from ctg_edge.startup import kernel_cache
from ctg_training.data import data_root
from ctg_training.labours import labour_figures
from ctg_training.progress import progress

FOLDERS = ("labours", "more-labours")
PARTS = {"all": slice(None), "development": slice(0, None, 2), "held_out": slice(1, None, 2)}
"""Alternate labours, by name. The shipped patterns and class were tuned on the development half alone."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="default: the whole labours in $CTG_DATA")
    parser.add_argument("--config", metavar="FILE", type=Path, help="settings in TOML, such as another guideline")


def main(args: argparse.Namespace) -> int:
    settings = load_settings(args.config)
    settings = replace(settings, screen=replace(settings.screen, language="en"))  # The reasons are read.
    files = args.files or [file for folder in FOLDERS for file in (data_root() / folder).glob("*.fhrm")]
    if not files:
        raise InputError(f"{data_root()}: no labours in {' or '.join(FOLDERS)}; name the files, or set CTG_DATA")
    kernel_cache.ensure()
    from ctg_edge.models.suitable import load_suitable_models
    from ctg_edge.offline import analyze

    models, refused = load_suitable_models(settings.analysis)
    if refused:
        raise InputError(refused)
    ordered = progress(sorted(files, key=lambda file: file.name), "Analysing", len(files), "labour")
    results = [analyze(read_recording(file), settings, models) for file in ordered]
    print(json.dumps({name: labour_figures(results[part]) for name, part in PARTS.items() if results[part]}, indent=1))
    return 0
