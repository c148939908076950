"""`ctg-hil compare`: the alarms that came, went or moved between two releases, over a folder of recordings."""

import argparse
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

import msgspec

from ctg_edge.cli.reading import add_read_arguments, flags_of, read_options
from ctg_edge.errors import InputError
from ctg_edge.recordings.formats import SUFFIXES
from hil_tests.comparison_report import Analysed, Compared, comparison_html, comparison_summary

_THIS_RELEASE = (sys.executable, "-m", "ctg_edge")
_FILES_A_RUN = 500


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="ctg-hil compare", description=__doc__.partition(": ")[2])
    parser.add_argument("folder", type=Path, help="of recordings; the folders within it count too")
    release = "a release's ctg-edge command, or a file of what its `analyze --json` printed"
    parser.add_argument("--before", required=True, metavar="RELEASE", help=release)
    parser.add_argument("--after", metavar="RELEASE", help="the same (default: this release)")
    parser.add_argument("--within", type=int, default=5, metavar="S", help="a smaller shift is no change (%(default)s)")
    parser.add_argument("--config", type=Path, metavar="FILE", help="settings in TOML, for both")
    parser.add_argument("--out", type=Path, default=Path("build/hil"), help="for the report (default: %(default)s)")
    add_read_arguments(parser)
    args = parser.parse_args(argv)
    options = read_options(args)
    flags = flags_of(options) + (["--config", str(args.config)] if args.config else [])
    releases = _Release(args.before, flags), _Release(args.after, flags)
    saved = {Path(name).resolve() for name in (args.before, args.after) if name}
    files = [path for path in _recordings(args.folder) if path.resolve() not in saved]
    args.out.mkdir(parents=True, exist_ok=True)
    print(f"Analysing {len(files)} files with each release", file=sys.stderr, flush=True)
    with ThreadPoolExecutor(len(releases)) as pool:
        before, after = pool.map(lambda each: each.analyse(files), releases)
    for each, results in zip(releases, (before, after), strict=True):
        if not results:
            raise InputError(f"{each.name} has a result for no recording in {args.folder}. {each.complaint}")
    compared = [Compared.of(path, args.folder, before.get(path), after.get(path), args.within) for path in files]
    facts = {"Folder": str(args.folder), "Before": releases[0].name, "After": releases[1].name}
    facts |= {"Flags": shlex.join(flags) or "none", "Ignored": f"shifts of up to {args.within} s"}
    page = args.out / "comparison.html"
    page.write_text(comparison_html(compared, facts, options), encoding="utf-8")
    for each in compared:
        if each.account:
            print(f"{each.name}: {each.account}")
    print(f"{comparison_summary(compared)}. The report is {page}")
    return int(any(each.differs for each in compared))


def _recordings(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files = [path for path in folder.rglob("[!.]*") if path.suffix.lower() in SUFFIXES and path.is_file()]
    if not files:
        raise InputError(f"{folder}: it holds no recording")
    return sorted(files, key=lambda path: (path.parent, path.name))


class _Release:
    """A command to run, or the saved output of one."""

    def __init__(self, given: str | None, flags: list[str]) -> None:
        self.complaint = ""
        """The last thing that it said on standard error."""
        self._flags = flags
        self._command = _THIS_RELEASE if given is None else (given,) if shutil.which(given) else None
        self._saved = Path(given or "")
        if self._command:
            self.name = f"{self._run('--version').strip()} ({given or 'this release'})"
        elif self._saved.is_file():
            self.name = f"the results saved in {given}"
        else:
            raise InputError(f"{given}: neither a command nor a file of results")

    def analyse(self, files: list[Path]) -> dict[Path, Analysed]:
        """A result names its file without the folder, so each folder is run by itself."""
        if not self._command:
            if twice := [name for name, count in Counter(path.name for path in files).items() if count > 1]:
                raise InputError(f"{self._saved} cannot tell the recordings named {twice[0]} apart")
            return self._match(files, self._saved.read_text(encoding="utf-8-sig", errors="replace"))
        results: dict[Path, Analysed] = {}
        for _, group in groupby(enumerate(files), lambda each: (each[0] // _FILES_A_RUN, each[1].parent)):
            paths = [path for _, path in group]
            results |= self._match(paths, self._run("analyze", "--json", *self._flags, "--", *map(str, paths)))
        return results

    def _run(self, *arguments: str) -> str:
        assert self._command
        done = subprocess.run([*self._command, *arguments], capture_output=True, text=True, check=False)
        self.complaint = done.stderr.strip().rpartition("\n")[2]
        if done.returncode not in (0, 2):  # 2 is a file that it could not read, and it went on with the rest.
            raise InputError(f"{self._command[0]} ended with status {done.returncode}: {self.complaint}")
        return done.stdout

    def _match(self, files: list[Path], printed: str) -> dict[Path, Analysed]:
        try:
            results = {Path(each.file).name: each for each in msgspec.json.Decoder(Analysed).decode_lines(printed)}
        except msgspec.DecodeError as error:
            raise InputError(f"{self.name}: not what `ctg-edge analyze --json` prints ({error})") from None
        return {path: found for path in files if (found := results.get(path.name) or results.get(path.stem))}
