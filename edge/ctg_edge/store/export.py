"""A stored case as CSV, EDF+ or WFDB."""

import re
import unicodedata
from datetime import time
from functools import cache
from pathlib import Path
from typing import BinaryIO

import edfio
import msgspec
import numpy as np

from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Remark
from ctg_edge.domain.trace import GAP, SAMPLE_HZ
from ctg_edge.errors import InputError
from ctg_edge.recordings.output import Filler
from ctg_edge.recordings.recording import CHANNELS, SYNTHETIC, Recording
from ctg_edge.store.excerpt import UNDATED, unconfirmed_from_s
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.words import Translate, in_english
from ctg_edge.words.entries import UNCONFIRMED, describe, local_time, one_line, who_and_where

_CSV_BLOCK_S = 3600
_QUARTERS = ("", ".25", ".5", ".75")
_UNITS = {"fhr1": "bpm", "fhr2": "bpm", "mhr": "bpm", "toco": "nd"}
_CODES_PER_UNIT = 4
"""Both the rates' grid and the toco's are then whole numbers, so nothing is rounded."""
_LARGEST_CODE = 2048
_EDF_YEARS = range(1985, 2085)
_EDF_CODE_LETTERS, _EDF_NAME_LETTERS = 24, 40
"""With the other subfields, they fill the 80 letters that EDF has for the patient."""
_ANNOTATION_BYTES = 500
"""EDFlib, which most viewers use, reads at most 512."""


def write_csv(reader: Reader, case: StoredCase, file: BinaryIO) -> None:
    """A lost rate is an empty cell. So is toco while the link was silent; a 0 there is the monitor's own."""
    file.write(f"time_s,{','.join(CHANNELS)}\n".encode())
    for start_s in range(0, case.end_s, _CSV_BLOCK_S):
        block = range(start_s, min(start_s + _CSV_BLOCK_S, case.end_s))
        seconds = dict(reader.seconds(case.id, block.start, block.stop))
        lines = []
        for t_s in block:
            second = seconds.get(t_s, GAP)
            no_toco = "0" if second.received else ""
            samples = zip(_QUARTERS, second.fhr1.bpm, second.fhr2.bpm, second.mhr.bpm, second.toco, strict=True)
            lines += [
                f"{t_s}{quarter},{_cell(fhr1)},{_cell(fhr2)},{_cell(mhr)},{_cell(toco) or no_toco}\n"
                for quarter, fhr1, fhr2, mhr, toco in samples
            ]
        file.write("".join(lines).encode())


@cache
def _cell(value: float) -> str:
    return f"{value:g}" if value else ""


def write_edf(reader: Reader, case: StoredCase, file: BinaryIO, _: Translate = in_english) -> None:
    signals = [
        edfio.EdfSignal(
            np.minimum(samples, _LARGEST_CODE / _CODES_PER_UNIT),
            SAMPLE_HZ,
            label=channel.upper(),
            physical_dimension=_UNITS[channel],
            physical_range=(0, _LARGEST_CODE / _CODES_PER_UNIT),
            digital_range=(0, _LARGEST_CODE),
        )
        for channel, samples in reader.recording(case.id, 0, case.end_s).signals.items()
    ]
    started = local_time(case.started_unix)
    about = edfio.Recording(
        # A box that never learned the date starts in 1970, which EDF cannot hold.
        startdate=started.date() if started.year in _EDF_YEARS else None,
        hospital_administration_code=record_name(case.id)[:32],
        equipment_code="ctg-edge",
        additional=[SYNTHETIC] if case.synthetic else [],
    )
    edf = edfio.Edf(
        signals,
        patient=edfio.Patient(
            code=_edf_field(case.patient.identifier, _EDF_CODE_LETTERS),
            name=_edf_field(case.patient.name, _EDF_NAME_LETTERS),
        ),
        recording=about,
        starttime=time() if case.started_unix == UNDATED else started.time().replace(microsecond=0),
        data_record_duration=1,
        annotations=_annotations(reader, case, _),
    )
    file.write(edf.to_bytes())


def _edf_field(text: str, most_letters: int) -> str:
    """EDF's header is ASCII with no spaces, and X is "not given". What cannot be said whole there is not said."""
    letters = unicodedata.normalize("NFKD", one_line(text))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter)).replace(" ", "_")
    return plain if plain.isascii() and 0 < len(plain) <= most_letters else "X"


def _annotations(reader: Reader, case: StoredCase, _: Translate) -> list[edfio.EdfAnnotation]:
    notes: list[tuple[float, float | None, str]] = []
    if who := who_and_where(case.patient, case.bed, _):
        notes.append((0, None, f"{_('Patient')}: {who}"))
    if (from_s := unconfirmed_from_s(case)) is not None:
        notes.append((from_s, case.end_s - from_s, _(UNCONFIRMED)))
    entries: list[Event | Alarm | Remark] = [*reader.events(case.id), *reader.alarms(case.id), *reader.remarks(case.id)]
    for entry in entries:
        if isinstance(entry, Remark):
            notes.append((entry.t_s, None, describe(entry, _)))
        else:
            start_s, end_s = max(entry.start_s, 0), case.end_s if entry.end_s is None else min(entry.end_s, case.end_s)
            notes.append((start_s, max(end_s - start_s, 0), describe(entry, _)))
    return [
        edfio.EdfAnnotation(
            float(min(start_s, case.end_s)), length_s, text.encode()[:_ANNOTATION_BYTES].decode(errors="ignore")
        )
        for start_s, length_s, text in notes
    ]


def record_name(text: str) -> str:
    return re.sub(r"[^-A-Za-z0-9_]", "_", text)


def wfdb_files(reader: Reader, case: StoredCase, out: Path) -> dict[Path, Filler]:
    """Format 16, with 0 for no signal as in CTU-UHB. `out` is the record, with or without `.hea` or `.dat`."""
    name = out.stem if out.suffix.lower() in (".hea", ".dat", ".wfdb") else out.name
    if not name or name != record_name(name):
        raise InputError(f"{out}: a WFDB record's name may hold only letters, digits, - and _")
    recording = reader.recording(case.id, 0, case.end_s)
    codes = np.column_stack([np.rint(signal * _CODES_PER_UNIT).astype("<i2") for signal in recording.signals.values()])
    header = _wfdb_header(name, case, recording, codes[0].tolist(), codes.sum(axis=0, dtype=np.int16).tolist())
    return {
        out.with_name(f"{name}.dat"): lambda file: file.write(codes.tobytes()),
        out.with_name(f"{name}.hea"): lambda file: file.write(header.encode()),
    }


def _wfdb_header(name: str, case: StoredCase, recording: Recording, firsts: list[int], checksums: list[int]) -> str:
    started = "" if case.started_unix == UNDATED else f" {local_time(case.started_unix):%H:%M:%S %d/%m/%Y}"
    lines = [f"{name} {len(CHANNELS)} {SAMPLE_HZ} {len(recording.toco)}{started}"]
    lines += [
        f"{name}.dat 16 {_CODES_PER_UNIT}(0)/{_UNITS[channel]} 16 0 {first} {checksum} 0 {channel.upper()}"
        for channel, first, checksum in zip(CHANNELS, firsts, checksums, strict=True)
    ]
    lines += [f"# case: {one_line(case.id)}", "# no signal: 0"]
    about = {**msgspec.structs.asdict(case.patient), "bed": case.bed}
    lines += [f"# {key}: {one_line(str(value))}" for key, value in about.items() if value]
    if (from_s := unconfirmed_from_s(case)) is not None:
        lines.append(f"# unconfirmed_from_s: {from_s}")
    if case.synthetic:
        lines.append(f"# {SYNTHETIC}: yes")
    return "\n".join(lines) + "\n"
