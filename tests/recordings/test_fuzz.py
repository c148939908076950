"""Spoiled files give a sound recording or an `InputError`, and nothing else. `CTG_FUZZ_RUNS` makes a longer run."""

import os
import random

import numpy as np
import pytest

from ctg_edge.errors import InputError
from ctg_edge.recordings import ReadOptions, read_recording
from tests.recordings.test_binary import write_edf, write_fhrm, write_wfdb
from tests.recordings.test_csv import FORMS
from tests.recordings.test_formats import FILES

RUNS = int(os.environ.get("CTG_FUZZ_RUNS", 400))
JSON = [name for name, content in FILES.items() if ".json" in name and isinstance(content, str)]
TOKENS = [
    *b'0 -1 1e308 -1e308 1e-320 nan inf 99999999999999999999 " , ; : . / # x2 +4 ( 212'.split(),
    *(b"", b" ", b"\n", b"\r", b"\0", b"9" * 5000, b"\xff\xfe", "²".encode(), "٣".encode()),
]
OPTIONS = [ReadOptions()] * 4 + [
    ReadOptions(rate_hz=4),
    ReadOptions(time_unit="min"),
    ReadOptions(columns={"fhr1": "2", "time": "1"}),
    ReadOptions(encoding="utf-16"),
]


def spoiled(content, generator, keep_places):
    content = bytearray(content)
    for _ in range(generator.randint(1, 4)):
        at = generator.randrange(min(len(content), generator.choice((60, 1600, 10**6))) + 1)
        token = generator.choice(TOKENS) if generator.random() < 0.7 else generator.randbytes(generator.randint(1, 4))
        if generator.random() < 0.1:
            del content[at:]
        elif keep_places:
            content[at : at + len(token[:8])] = token[:8]
        else:
            content[at : at + generator.randrange(5)] = token
    return content


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("suffix", [".csv", ".hea", ".dat", ".edf", ".fhrm", ".fhr", ".json", ".xlsx", ".gz", ".txt"])
def test_only_input_errors_escape(tmp_path, suffix):
    write_wfdb(tmp_path, storage="212")
    edf = write_edf(tmp_path).read_bytes()
    fhrm = write_fhrm(tmp_path).read_bytes()
    path = tmp_path / f"rec{suffix}"
    sources = {
        ".csv": [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()],
        ".edf": [edf, edf.replace(b"EDF+C", b"EDF+D")],
        ".fhr": [fhrm],
        ".json": [FILES[name].encode() for name in JSON],
        ".xlsx": [FILES["numbers.xlsx"]],
        ".gz": [FILES["trace.csv.gz"]],
        ".txt": [FILES["a row a minute.csv"].encode()],
    }.get(suffix) or [path.read_bytes()]
    generator = random.Random(suffix)
    refused = 0
    runs = RUNS // 8 if suffix in (".xlsx", ".gz", ".txt") else RUNS
    for _ in range(runs):
        path.write_bytes(spoiled(generator.choice(sources), generator, suffix not in (".csv", ".hea", ".json", ".txt")))
        try:
            recording = read_recording(path, generator.choice(OPTIONS))
        except InputError as error:
            assert str(tmp_path) in str(error) and "\n" not in str(error)
            refused += 1
            continue
        for signal, step, most in zip(
            recording.signals.values(), (0.25, 0.25, 0.25, 0.5), (300, 300, 300, 127.5), strict=True
        ):
            assert len(signal) == recording.duration_s * 4 > 0
            assert np.all((signal >= 0) & (signal <= most) & (signal % step == 0))
    assert 0 < refused < runs or suffix == ".gz"
