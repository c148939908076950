"""`ctg-edge report`: a stored case, or a recording, as a PDF strip."""

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from ctg_edge.cli.cases import add_store_arguments
from ctg_edge.cli.excerpt_flags import add_excerpt_arguments, add_paper_arguments, open_excerpt, paper_of, settings_of
from ctg_edge.cli.reading import add_read_arguments, read_and_tell, read_options
from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.recordings import Recording
from ctg_edge.recordings.output import destination, refuse_existing, write_files
from ctg_edge.recordings.recording import SYNTHETIC
from ctg_edge.report.document import write_report
from ctg_edge.report.subject import Subject
from ctg_edge.store.excerpt import ANONYMOUS_ID
from ctg_edge.store.export import record_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="a recording to analyse; without it, a stored case")
    add_store_arguments(parser, one_case=True)
    parser.add_argument("--out", type=Path, metavar="PATH", help="a file or a folder (NAME.pdf here)")
    parser.add_argument("--force", action="store_true", help="replace a file that exists")
    add_paper_arguments(parser)
    add_excerpt_arguments(parser)
    add_read_arguments(parser)


def main(args: argparse.Namespace) -> int:
    settings = settings_of(args)
    if args.file is None:
        excerpt = open_excerpt(args)
        out = destination(args.out, f"{record_name(excerpt.shown.id)}.pdf")
        subject = Subject.of_case(excerpt, excerpt.shown, settings.screen.language)
    elif args.case or args.data_dir:
        raise InputError(f"{args.file}: give a FILE, or a stored case with --data-dir and --case, but not both")
    elif args.from_s or args.to_s is not None:
        raise InputError(f"{args.file}: --from-s and --to-s are for a stored case; a FILE is printed whole")
    else:
        recording = read_and_tell(args.file, read_options(args))
        if args.anonymous:
            recording = replace(recording, name=ANONYMOUS_ID)
        out = destination(args.out, f"{Path(recording.name).stem}.pdf")
        refuse_existing(out, args.force)
        subject = _analysed(recording, settings)

    write_files({out: partial(write_report, subject, *paper_of(args, settings))}, args.force)
    print(f"Wrote {out}", file=sys.stderr)
    return 0


def _analysed(recording: Recording, settings: Settings) -> Subject:
    # A stored case needs no engine, so Numba is loaded only here.
    from ctg_edge.startup import kernel_cache

    kernel_cache.ensure()
    from ctg_edge.offline import analyze

    result = analyze(recording, settings)
    synthetic, language = SYNTHETIC in recording.header, settings.screen.language
    return Subject(recording, result.events, result.alarms, result.minutes, synthetic=synthetic, language=language)
