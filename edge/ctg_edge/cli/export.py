"""`ctg-edge export`: a stored case as CSV, EDF+, WFDB or FHIR."""

import argparse
import io
import sys
from functools import partial
from pathlib import Path
from typing import BinaryIO

from msgspec.structs import replace

from ctg_edge.cli.cases import add_store_arguments
from ctg_edge.cli.excerpt_flags import add_excerpt_arguments, add_paper_arguments, open_excerpt, paper_of, settings_of
from ctg_edge.errors import InputError
from ctg_edge.recordings.output import Filler, destination, write_files
from ctg_edge.report.document import write_report
from ctg_edge.report.paper import Paper
from ctg_edge.report.subject import Subject
from ctg_edge.store import export
from ctg_edge.store.excerpt import Excerpt, unconfirmed_from_s
from ctg_edge.uplink.fhir import write_bundle
from ctg_edge.words.languages import translator

_FORMAT_OF_SUFFIX = {".edf": "edf", ".hea": "wfdb", ".dat": "wfdb", ".json": "fhir"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_store_arguments(parser, one_case=True)
    parser.add_argument("--format", choices=("csv", "edf", "wfdb", "fhir"), help="(as --out ends, else csv)")
    parser.add_argument(
        "--out", type=Path, metavar="PATH", help="a file or a folder (CSV: standard output; others: the case's id)"
    )
    parser.add_argument("--force", action="store_true", help="replace a file that exists")
    add_excerpt_arguments(parser)
    add_paper_arguments(parser)  # For the PDF in a FHIR bundle.


def main(args: argparse.Namespace) -> int:
    settings = settings_of(args)
    reader = open_excerpt(args)
    case = reader.shown
    writers: dict[str, Filler] = {
        "csv": partial(export.write_csv, reader, case),
        "edf": partial(export.write_edf, reader, case, _=translator(settings.screen.language)),
        "fhir": partial(_write_fhir, reader, settings.screen.language, *paper_of(args, settings)),
    }
    form = args.format or _FORMAT_OF_SUFFIX.get(args.out.suffix.lower() if args.out else "", "csv")
    if args.out == Path("-") or (args.out is None and form == "csv"):
        if form == "wfdb":
            raise InputError("a WFDB record is two files, so it cannot go to standard output; give --out PATH")
        _to_standard_output(writers[form])
        return 0

    name = export.record_name(case.id)
    files: dict[Path, Filler]
    if form == "wfdb":
        files = export.wfdb_files(reader, case, destination(args.out, name))
    else:
        files = {destination(args.out, f"{name}.{'json' if form == 'fhir' else form}"): writers[form]}
    write_files(files, args.force)
    print(f"Wrote {' and '.join(map(str, files))}", file=sys.stderr)
    return 0


def _write_fhir(excerpt: Excerpt, language: str, paper: Paper, page_size: str, file: BinaryIO) -> None:
    case, pdf = excerpt.shown, io.BytesIO()
    write_report(Subject.of_case(excerpt, case, language), paper, page_size, pdf)
    write_bundle(excerpt, replace(case, unconfirmed=unconfirmed_from_s(case) is not None), file, pdf.getvalue())


def _to_standard_output(fill: Filler) -> None:
    try:
        fill(sys.stdout.buffer)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"standard output: {error.strerror}") from None
