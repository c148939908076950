"""`ctg-edge report`: a stored case, or a recording, as a PDF strip."""

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from ctg_edge.cli.cases import add_store_arguments, open_reader
from ctg_edge.cli.reading import add_read_arguments, read_and_tell, read_options
from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording
from ctg_edge.recordings.output import destination, refuse_existing, write_files
from ctg_edge.recordings.recording import SYNTHETIC
from ctg_edge.report.document import PAGE_SIZES, write_report
from ctg_edge.report.paper import PAPERS
from ctg_edge.report.subject import Subject
from ctg_edge.settings_file import load_settings
from ctg_edge.store.export import record_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="a recording to analyse; without it, a stored case")
    add_store_arguments(parser, one_case=True)
    parser.add_argument("--out", type=Path, metavar="PATH", help="a file or a folder (NAME.pdf here)")
    parser.add_argument("--force", action="store_true", help="replace a file that exists")
    parser.add_argument("--paper", choices=PAPERS, help="20 bpm/cm at 1 cm/min, or 30 at 3 (as in the settings)")
    parser.add_argument("--cm-per-min", type=int, choices=(1, 2, 3), help="the paper's speed, if not its usual one")
    parser.add_argument("--page", choices=PAGE_SIZES, help="(a4; letter for US paper)")
    parser.add_argument("--config", metavar="FILE", type=Path, help="settings in TOML")
    add_read_arguments(parser)


def main(args: argparse.Namespace) -> int:
    settings = load_settings(args.config)
    if args.file is None:
        reader = open_reader(args)
        case = reader.case(args.case)
        out = destination(args.out, f"{record_name(case.id)}.pdf")
        subject = Subject.of_case(reader, case)
    elif args.case or args.data_dir:
        raise InputError(f"{args.file}: give a FILE, or a stored case with --data-dir and --case, but not both")
    else:
        recording = read_and_tell(args.file, read_options(args))
        out = destination(args.out, f"{Path(recording.name).stem}.pdf")
        refuse_existing(out, args.force)
        subject = _analysed(recording, settings)

    style = args.paper or settings.screen.paper
    speed = args.cm_per_min or (None if args.paper else settings.screen.cm_per_min) or PAPERS[style].cm_per_min
    page = args.page or ("letter" if style == "us" else "a4")
    write_files({out: partial(write_report, subject, replace(PAPERS[style], cm_per_min=speed), page)}, args.force)
    print(f"Wrote {out}", file=sys.stderr)
    return 0


def _analysed(recording: Recording, settings: Settings) -> Subject:
    # A stored case needs no engine, so Numba is loaded only here.
    from ctg_edge.startup import kernel_cache

    kernel_cache.ensure()
    from ctg_edge.offline import analyze

    result = analyze(recording, settings)
    return Subject(recording, result.events, result.alarms, result.minutes, synthetic=SYNTHETIC in recording.header)
