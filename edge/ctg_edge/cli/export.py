"""`ctg-edge export`: a stored case as CSV, EDF+ or WFDB."""

import argparse
import sys
from functools import partial
from pathlib import Path

from ctg_edge.cli.cases import add_store_arguments, open_reader
from ctg_edge.errors import InputError
from ctg_edge.recordings.output import Filler, destination, write_files
from ctg_edge.store import export

_FORMAT_OF_SUFFIX = {".edf": "edf", ".hea": "wfdb", ".dat": "wfdb"}
_WRITERS = {"csv": export.write_csv, "edf": export.write_edf}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_store_arguments(parser, one_case=True)
    parser.add_argument("--format", choices=("csv", "edf", "wfdb"), help="(as --out ends, else csv)")
    parser.add_argument(
        "--out", type=Path, metavar="PATH", help="a file or a folder (CSV: standard output; others: the case's id)"
    )
    parser.add_argument("--force", action="store_true", help="replace a file that exists")


def main(args: argparse.Namespace) -> int:
    reader = open_reader(args)
    case = reader.case(args.case)
    form = args.format or _FORMAT_OF_SUFFIX.get(args.out.suffix.lower() if args.out else "", "csv")
    if args.out == Path("-") or (args.out is None and form == "csv"):
        if form == "wfdb":
            raise InputError("a WFDB record is two files, so it cannot go to standard output; give --out PATH")
        _to_standard_output(partial(_WRITERS[form], reader, case))
        return 0

    name = export.record_name(case.id)
    files: dict[Path, Filler]
    if form == "wfdb":
        files = export.wfdb_files(reader, case, destination(args.out, name))
    else:
        files = {destination(args.out, f"{name}.{form}"): partial(_WRITERS[form], reader, case)}
    write_files(files, args.force)
    print(f"Wrote {' and '.join(map(str, files))}", file=sys.stderr)
    return 0


def _to_standard_output(fill: Filler) -> None:
    try:
        fill(sys.stdout.buffer)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"standard output: {error.strerror}") from None
