"""One known tracing, written by each format's own library, and what is said of the formats that are not read."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sys
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
import scipy.io

from ctg_edge.errors import InputError
from ctg_edge.recordings import limits
from tests.recordings.tracing import assert_same, changed, table, tracing

TRACING = tracing(120)
CSV = table(TRACING)
SIGNALS = {name: signal.tolist() for name, signal in TRACING.signals.items()}
COLUMNS = {"time_s": [row / 4 for row in range(480)], **SIGNALS}
ROWS = [list(row) for row in zip(*COLUMNS.values(), strict=True)]
OBJECTS = [dict(zip(COLUMNS, row, strict=True)) for row in ROWS]
START = datetime(2030, 1, 1, 23, 59)


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def mat(variables, **options):
    return written(lambda file: scipy.io.savemat(file, variables, **options))


def xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def zipped(name):
    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(name, CSV)

    return written(write)


def timed(time):
    return [["Time", *SIGNALS], *([time(timedelta(seconds=t_s)), *rest] for t_s, *rest in ROWS)]


def minute_rows(names=("HR1", "HR2", "HRM", "UA"), minutes=(0, 1)):
    lines = [["PID", "Record Time", "Data Type", *range(240)]]
    for place, minute in enumerate(minutes):
        for name, signal in zip(names, SIGNALS.values(), strict=True):
            lines.append([7, START + timedelta(minutes=minute), name, *signal[240 * place :][:240]])
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


FILES = {
    "rows.json": json.dumps(OBJECTS),
    "rows with gaps left out.json": json.dumps(
        [{k: v for k, v in row.items() if v or k == "time_s"} for row in OBJECTS]
    ),
    "rows under a key.json": json.dumps({"patient": {"id": 7}, "samples": OBJECTS}, indent=1),
    "lines.jsonl": "\n".join(map(json.dumps, OBJECTS)),
    "arrays.json": json.dumps(COLUMNS),
    "null and NaN.json": json.dumps(COLUMNS).replace("0.0, 0.0, 0.0, 0.0", "null, NaN, null, NaN"),
    "arrays and a rate.json": json.dumps({"meta": {"sampling_rate": 4}, "signals": SIGNALS}),
    "objects by channel.json": json.dumps({name: {"fs": 4, "values": each} for name, each in SIGNALS.items()}),
    "a list of channels.json": json.dumps({"fs": 4, "channels": [{"name": n, "data": v} for n, v in SIGNALS.items()]}),
    "pandas columns.json": json.dumps({name: dict(enumerate(each)) for name, each in COLUMNS.items()}),
    "pandas split.json": json.dumps({"columns": list(COLUMNS), "index": list(range(480)), "data": ROWS}),
    "a header row.json": json.dumps([list(COLUMNS), *ROWS]),
    "dates.json": json.dumps({"time": [row[0] for row in timed(lambda t: (START + t).isoformat())[1:]], **SIGNALS}),
    "utf-16.json": json.dumps(COLUMNS).encode("utf-16"),
    "json.txt": json.dumps(COLUMNS),
    "vectors.mat": mat({**SIGNALS, "fs": 4}),
    "columns, compressed.mat": mat(COLUMNS, do_compression=True, oned_as="column"),
    "a struct.mat": mat({"ctg": {**SIGNALS, "Fs": 4.0, "note": "made up"}}),
    "version 4.mat": mat(COLUMNS, format="4"),
    "numbers.xlsx": xlsx(CTG=[["Room 3"], [], list(COLUMNS), *ROWS]),
    "dates.xlsx": xlsx(CTG=timed(lambda t: START + t)),
    "times of day.xlsx": xlsx(CTG=timed(lambda t: (START + t).time())),
    "lengths of time.xlsx": xlsx(CTG=timed(lambda t: t)),
    "second sheet.xlsx": xlsx(Birth=[["pH", 7.2], ["FHR", "normal"]], CTG=[list(COLUMNS), *ROWS]),
    "trace.csv.gz": gzip.compress(CSV.encode()),
    "gzipped without saying so.csv": gzip.compress(CSV.encode("utf-16")),
    "trace.json.gz": gzip.compress(json.dumps(OBJECTS).encode()),
    "a row a minute.csv": minute_rows(),
    "a row a minute, from a spreadsheet.csv": minute_rows().replace(",0,1,", ",0.0E+00,1.0,", 1) + "\nTotal,,,9\n",
}


@pytest.mark.parametrize("name", FILES)
def test_gives_the_tracing(read, name):
    found = read(FILES[name], name=name)
    assert_same(found, TRACING)
    assert found.name == name and "120 s" in found.how and not found.warnings


def test_a_missing_minute_is_a_gap(read):
    assert_same(
        read(minute_rows(minutes=(0, 2)), "--rate", "4"), changed(TRACING, lambda s: np.insert(s, 240, [0] * 240))
    )


MATRIX = "--rate 4 --column fhr1=1 --column fhr2=2 --column mhr=3 --column toco=4"


@pytest.mark.parametrize(
    ("name", "content", "message", "flags"),
    [
        ("a.json", json.dumps(SIGNALS), "as JSON: .*--rate", "--rate 4"),
        ("a.mat", mat(SIGNALS), "as MATLAB: .*--rate", "--rate 4"),
        ("a.mat", mat({"x": np.array(ROWS)[:, 1:]}), "as MATLAB: .*'x column 1'.*--column", MATRIX),
        ("a.xlsx", xlsx(A=[list(COLUMNS), *ROWS[:99]], B=[list(COLUMNS), *ROWS]), "'A', 'B'.*--sheet", "--sheet b"),
    ],
    ids=["json", "mat", "matrix", "sheets"],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, name, content, message, flags):
    with pytest.raises(InputError, match=message):
        read(content, name=name)
    assert_same(read(content, *flags.split(), name=name), TRACING)


REFUSED = {
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "a zip archive; unpack": zipped("trace.csv"),
    "OpenDocument": zipped("content.xml"),
    "NumPy array": written(lambda file: np.save(file, ROWS)),
    "NumPy arrays": written(lambda file: np.savez(file, **SIGNALS)),
    "pickle": pickle.dumps(COLUMNS),
    "Parquet": b"PAR1" + bytes(99),
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(99),
    "version 7.3": b"MATLAB 7.3 MAT-file".ljust(600),
    "PNG": b"\x89PNG\r\n\x1a\n",
    "XML": "<?xml version='1.0'?><ctg/>",
    "HTML": "\n<!DOCTYPE html><title>Sign in</title>",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\n",
    "FHIR": '{"resourceType": "Bundle"}',
    "binary": np.random.default_rng(0).bytes(9999),
    "gzip data is damaged or cut short": FILES["trace.csv.gz"][:-99],
    "JSON, but damaged or cut short": FILES["rows.json"][:-99],
    "MATLAB file, or is damaged or cut short": FILES["vectors.mat"][:999],
    "Excel workbook, damaged or cut short": FILES["numbers.xlsx"][:-99],
    "differ in length": json.dumps(COLUMNS | {"toco": SIGNALS["toco"][::4]}),
    "sample 2: 'high' under 'fhr'": '{"t": [0, 1], "fhr": [140, "high"]}',
    "both 'fhr1' and 'fhr1'": json.dumps([COLUMNS, COLUMNS]),
    "several patients": minute_rows().replace("\n7,", "\n8,", 1),
    "cover the same time": minute_rows(minutes=(0, 0)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_anything_else_is_refused_by_its_true_name(read, message):
    with pytest.raises(InputError, match=f"trace.csv: .*{message}"):
        read(REFUSED[message])


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(bytes(2 * 10**6)),
        mat({"fhr": np.zeros(250_000)}, do_compression=True),
        xlsx(A=[["x" * 30_000 + str(n)] for n in range(70)]),
    ],
    ids=["gzip", "MATLAB", "Excel"],
)
def test_the_size_limit_applies_after_unpacking(read, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_FILE_MB", 1)
    with pytest.raises(InputError, match="unpacked, it is over the limit of 1 MB"):
        read(content)


@pytest.mark.parametrize(("name", "module"), [("vectors.mat", "scipy.io"), ("numbers.xlsx", "openpyxl")])
def test_without_its_library_a_format_names_the_extra(read, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"(MATLAB|Excel).*ctg-edge\[files\]"):
        read(FILES[name], name=name)


NESTED = {
    "by whose it is": {
        "fs": 4,
        "mother": {"hr": SIGNALS["mhr"], "toco": SIGNALS["toco"]},
        "fetus": {"hr": SIGNALS["fhr1"]},
        "twin_b": {"hr": SIGNALS["fhr2"]},
    },
    "beside events": {"fs": 4, **SIGNALS, "events": [{"time": 3, "text": "VE"}, {"time": 9, "text": "Epidural"}]},
    "in packets": [
        {"t": t_s} | {name: samples[4 * t_s : 4 * t_s + 4] for name, samples in SIGNALS.items()} for t_s in range(120)
    ],
    "by row number": dict(enumerate(OBJECTS)),
}


@pytest.mark.parametrize("layout", NESTED)
def test_nested_json(read, layout):
    assert_same(read(json.dumps(NESTED[layout])), TRACING)


def test_the_mothers_hr_is_not_taken_for_a_fetus_that_has_an_unknown_name(read):
    with pytest.raises(InputError, match="no fetal heart rate"):
        read(json.dumps({"fs": 4, "mother": {"hr": SIGNALS["mhr"]}, "child": {"bpm": SIGNALS["fhr1"]}}))
