"""`ctg-edge cases`, and the flags that name a stored case for other commands."""

import argparse
import json
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.store import default_data_dir
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.words.entries import duration, local_time, one_line, who_and_where


def add_store_arguments(parser: argparse.ArgumentParser, one_case: bool) -> None:
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help=f"the record's folder ({default_data_dir()})")
    if one_case:
        parser.add_argument("--case", metavar="ID", help="as `ctg-edge cases` lists it (the latest)")


def open_reader(args: argparse.Namespace) -> Reader:
    data_dir = args.data_dir or default_data_dir()
    try:
        data_dir.stat()
    except OSError as error:
        raise InputError(f"{data_dir}: {error.strerror}; name the record's folder with --data-dir") from None
    return Reader(data_dir)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_store_arguments(parser, one_case=False)
    parser.add_argument("--json", action="store_true", help="one JSON line a case")


def main(args: argparse.Namespace) -> int:
    reader = open_reader(args)
    cases = reader.cases()
    if args.json:
        for case in cases:
            print(json.dumps(case.listing()))
    elif not cases:
        print(f"No cases in {reader.path.parent}.")
    else:
        rows = [("CASE", "STARTED", "LENGTH", "ALARMS", "BED", "PATIENT", ""), *(_row(reader, case) for case in cases)]
        used = [column for column in zip(*rows, strict=True) if any(column[1:])]
        rows = list(zip(*used, strict=True))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            print("  ".join(map(str.ljust, row, widths)).rstrip())
    return 0


def _row(reader: Reader, case: StoredCase) -> tuple[str, ...]:
    flags = (("open", case.is_open), ("synthetic", case.synthetic), ("patient unconfirmed", case.unconfirmed))
    return (
        one_line(case.id),
        f"{local_time(case.started_unix):%Y-%m-%d %H:%M}",
        duration(case.end_s),
        str(len(reader.alarms(case.id))),
        one_line(case.bed),
        who_and_where(case.patient, bed=""),
        ", ".join(flag for flag, holds in flags if holds),
    )
