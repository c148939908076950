"""A cohort: recordings, each with its outcome, and a list of those that cannot be used."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ctg_edge.errors import InputError
from ctg_edge.recordings import ReadOptions, read_recording
from ctg_edge.recordings.formats import SUFFIXES
from ctg_training.outcomes import HEALTHY, Outcome, Rule, parse_outcome
from ctg_training.outcomes_table import read_outcomes

OUTCOMES_FILE = "outcomes.csv"
_SIDECAR_SUFFIXES = (".json", ".jsonl", ".xlsx", ".mat", ".gz")
"""Beside a recording of the same name, such a file holds notes on it, or a copy."""
_NOT_RECORDINGS = (".", "SHA256SUMS", "README", "LICENSE")


@dataclass(frozen=True)
class Birth:
    name: str
    """The recording's path within the cohort's folder."""
    path: Path
    outcome: Outcome
    group: str

    @property
    def adverse(self) -> bool:
        return self.group != HEALTHY


@dataclass(frozen=True)
class Cohort:
    folder: Path
    rule: Rule
    births: list[Birth]
    left_out: dict[str, str]
    """The reason for each, by name."""
    options: ReadOptions
    warnings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """What was in doubt when each recording was read, by name."""


def load_cohort(folder: Path, rule: Rule, table: Path | None = None, options: ReadOptions | None = None) -> Cohort:
    """Outcomes come from `table`, else from the folder's `outcomes.csv`, else from its WFDB headers."""
    options = options or ReadOptions()
    everything = {path.relative_to(folder).as_posix(): path for path in sorted(_files_under(folder))}
    table = table or next((path for name, path in everything.items() if name.lower() == OUTCOMES_FILE), None)
    files = {name: path for name, path in everything.items() if _may_be_recording(path) and not _is_same(path, table)}
    if table:
        outcomes, left_out = _from_table(folder, files, table, options)
    else:
        outcomes, left_out = _from_headers(folder, files, options)
    headed = {name.lower().rpartition(".")[0] for name in files}
    for name in everything:
        if name.lower().endswith(".dat") and name.lower().removesuffix(".dat") not in headed:
            left_out[name] = "WFDB samples with no header of that name"
    births = []
    for name, outcome in sorted(outcomes.items()):
        if group := rule.group_of(outcome):
            births.append(Birth(name, folder / name, outcome, group))
        else:
            left_out[name] = rule.undecided
    if not births:
        name, reason = min(left_out.items())
        raise InputError(f"{folder}: none of its {len(left_out)} recordings can be used; {name}: {reason}")
    return Cohort(folder, rule, births, left_out, options)


def reason_of(error: Exception, path: Path) -> str:
    """An error's message without the path that leads it."""
    return str(error).removeprefix(f"{path}: ")


def _files_under(folder: Path) -> Iterator[Path]:
    """Links to folders are followed, but no folder is entered twice."""
    seen = set()
    for root, folders, names in os.walk(folder, followlinks=True):
        folders.sort()
        if (real := Path(root).resolve()) in seen:
            folders.clear()
        else:
            seen.add(real)
            yield from (Path(root, name) for name in names)


def _may_be_recording(path: Path) -> bool:
    suffix = path.suffix.lower()
    is_manifest = suffix == ".json" and path.with_suffix(".onnx").exists()
    is_wfdb_samples = suffix == ".mat" and path.with_suffix(".hea").exists()
    return suffix in SUFFIXES and not (path.name.startswith(_NOT_RECORDINGS) or is_manifest or is_wfdb_samples)


def _is_same(path: Path, table: Path | None) -> bool:
    return table is not None and path.name == table.name and path.resolve() == table.resolve()


def _plain_name(name: str) -> str:
    """File systems and spreadsheets differ in case, in how they compose an accent, and in their kinds of space."""
    return unicodedata.normalize("NFKC", name).casefold()


def _from_headers(
    folder: Path, files: dict[str, Path], options: ReadOptions
) -> tuple[dict[str, Outcome], dict[str, str]]:
    if not any(path.suffix.lower() == ".hea" for path in files.values()):
        raise InputError(f"{folder}: no WFDB records and no {OUTCOMES_FILE}; name a table with --outcomes")
    outcomes, left_out = {}, {}
    for name, path in files.items():
        try:
            if path.suffix.lower() != ".hea":
                raise ValueError("no outcome: it is not a WFDB record, and there is no outcomes table")
            outcomes[name] = parse_outcome(read_recording(path, options).header)
        except (InputError, ValueError) as error:
            left_out[name] = reason_of(error, path)
    return outcomes, left_out


def _from_table(
    folder: Path, files: dict[str, Path], table: Path, options: ReadOptions
) -> tuple[dict[str, Outcome], dict[str, str]]:
    spellings = defaultdict(list)
    for name in files:
        stem = name.removesuffix(".gz").rpartition(".")[0]
        for spelling in (name, stem, *([f"{stem}.dat"] if name.lower().endswith(".hea") else [])):
            spellings[_plain_name(spelling)].append(name)
    outcomes, left_out = {}, {}
    for listed, outcome in read_outcomes(table, options.encoding).items():
        names = [listed] if listed in files else spellings.get(_plain_name(listed), [])
        names = [name for name in names if not name.lower().endswith(_SIDECAR_SUFFIXES)] or names
        if not names and os.path.isfile(folder / listed):  # noqa: PTH113 (never raises)
            left_out[listed] = f"not a recording in the folder that ends in one of {' '.join(SUFFIXES)}"
        elif not names:
            hint = "" if listed.isascii() else "; if the name is garbled, give --encoding"
            left_out[listed] = f"in {table.name}, but no such file{hint}"
        elif len(names) > 1:
            left_out[listed] = f"could be {' or '.join(names)}"
        elif names[0] in outcomes:
            raise InputError(f"{table}: {names[0]} is listed twice, once as {listed}")
        else:
            outcomes[names[0]] = outcome
    return outcomes, left_out | {name: f"not in {table.name}" for name in files if name not in outcomes}
