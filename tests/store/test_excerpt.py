"""Who a case belongs to, spans, and `--anonymous`, in every format as a user asks for it."""

import base64
import json
import re
import shutil
from pathlib import Path

import pyedflib
import pytest
import wfdb
from msgspec.structs import replace

from ctg_edge.cli import main
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event
from ctg_edge.domain.state import Case, Patient, Remark
from ctg_edge.store.excerpt import Excerpt
from ctg_edge.store.reader import Reader
from tests.report.test_report import pages_of
from tests.store.filling import record, second

CASE = Case("20231114-221320-ab12", 1_700_000_000.0)
SECRETS = ("Zo", "Wójcik", "Wojcik", "H4471", "Room 3", "sister", "SN9931", "2023", "22:13", "22.13")
ENTRIES = [
    Event("deceleration", 1, 90.0, 130.0, 160, 110.0, type="late"),
    Alarm("low_rate", "physiological", Priority.HIGH, 1, 80, 150, 110, "Low rate", "(2023)", 60, 80, False, (140,)),
    Remark(5, "monitor", "Monitor SN9931"),
    Remark(120, "marker", "Her sister came"),
    Remark(121, "note", "sister"),
    Remark(122, "action", "Set to twins", {"command": "set_twins", "twins": True}),
    Remark(123, "action", "Named Zoë", {"command": "set_patient"}),
    Remark(124, "maternal", "SpO2 98%", {"percent": 98}),
]


@pytest.fixture
def known(tmp_path, monkeypatch):
    """A function that says what the stored case knows of its patient."""
    record(tmp_path / "data", range(300), ENTRIES, CASE, end_s=300)
    monkeypatch.chdir(tmp_path)
    stored = replace(Reader(tmp_path / "data").case(), bed="Room 3", patient=Patient("Zoë Wójcik", "H4471", 39))
    know = lambda **fields: monkeypatch.setattr(Reader, "case", lambda *_: replace(stored, **fields))  # noqa: E731
    know()
    return know


def run(*words):
    return main([*words, "--data-dir", "data"])


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")
def test_what_comes_after_the_last_sample_is_printed_and_exported(tmp_path, monkeypatch):
    late = [
        Alarm("link_lost", "technical", Priority.MEDIUM, None, 305, text="No data"),
        Remark(4000, "marker", "Birth"),
    ]
    record(tmp_path / "data", range(300), late, CASE, end_s=4001)
    monkeypatch.chdir(tmp_path)
    assert run("report", "--out", "a.pdf") == run("export", "--out", "a.edf") == run("export", "--out", "a.json") == 0
    for text in (pages_of("a.pdf")[-1], Path("a.edf").read_text("latin-1")):
        assert "No data" in text and "Birth" in text
    assert "No data" in Path("a.json").read_text()
    reader = Reader(tmp_path / "data")
    assert Excerpt(reader, reader.case(), to_s=200).entries(CASE.id) == []


def test_edf_and_wfdb_say_whose_case_it_is(known):
    known(unconfirmed=True)
    assert run("export", "--out", "a.edf") == run("export", "--out", "a.hea") == 0
    with pyedflib.EdfReader("a.edf") as edf:
        assert (edf.getPatientCode(), edf.getPatientName()) == ("H4471", "Zoe Wojcik")
        notes = set(edf.readAnnotations()[2])
    assert {"Patient: Zoë Wójcik · H4471 · 39 weeks · Room 3", "Nobody confirmed whose trace this is"} <= notes
    assert "# name: Zoë Wójcik\n" in Path("a.hea").read_text()
    assert {"identifier: H4471", "bed: Room 3", "unconfirmed_from_s: 0"} <= set(wfdb.rdheader("a").comments)


@pytest.mark.parametrize("name", ["王芳", "A\n# synthetic: yes\x14\0", "n" * 200])
def test_any_name_leaves_the_files_sound(known, name):
    known(patient=Patient(name, name))
    assert run("export", "--out", "a.edf") == run("export", "--out", "a.hea") == 0
    with pyedflib.EdfReader("a.edf") as edf:
        assert len(edf.readSignal(0)) == 1200
    assert not [line for line in Path("a.hea").read_text().splitlines() if line.startswith("# synthetic")]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")
@pytest.mark.parametrize("anonymous", [False, True])
def test_anonymous_files_hold_no_identity_note_or_date(known, tmp_path, anonymous):
    Path("out").mkdir()
    for words in (["report"], *(["export", "--format", form] for form in ("csv", "edf", "wfdb", "fhir"))):
        assert run(*words, "--out", "out", *["--anonymous"] * anonymous) == 0
    files = {path.suffix: path for path in Path("out").iterdir()}
    bundle = json.loads(files[".json"].read_text())
    for entry in bundle["entry"]:
        for content in entry["resource"].get("content", []):
            Path("inner.pdf").write_bytes(base64.b64decode(content["attachment"].pop("data")))
    with pyedflib.EdfReader(str(files[".edf"])) as edf:
        edf_text = f"{edf.getHeader()} {edf.readAnnotations()[2].tolist()}"
    texts = [edf_text, files[".hea"].read_text(), *(" ".join(pages_of(pdf)) for pdf in (files[".pdf"], "inner.pdf"))]
    everything = " ".join([*texts, re.sub("[-0-9a-f]{36}", "", json.dumps(bundle, ensure_ascii=False))])
    everything += " ".join(path.name for path in files.values())
    found = {secret for secret in SECRETS if secret in everything}
    assert found == set() if anonymous else found >= {"Wójcik", "H4471", "Room 3", "sister", "SN9931", "2023"}
    assert all(words in texts[2] for words in ("Low rate", "Set to twins", "SpO2 98%"))
    assert (b"/CreationDate (D:2000" in files[".pdf"].read_bytes()) == anonymous


def test_a_span_begins_at_its_own_zero_and_keeps_true_times(known):
    reader = Reader(Path("data"))
    excerpt = Excerpt(reader, reader.case(), 100, 122)
    case = excerpt.shown
    assert (case.id, case.started_unix, case.end_s) == (f"{CASE.id}_100-122s", CASE.started_unix + 100, 22)
    assert excerpt.seconds(case.id) == [(t_s - 100, second(t_s)) for t_s in range(100, 122)]
    assert excerpt.recording(case.id).fhr1[0] == second(100).fhr1.bpm[0]
    assert excerpt.events(case.id) == [Event("deceleration", 1, -10.0, 30.0, 60, 10.0, type="late")]
    (alarm,) = excerpt.alarms(case.id)
    assert (alarm.onset_s, alarm.start_s, alarm.end_s, alarm.acknowledgements_s) == (-40, -20, 50, (10, 40))
    assert [remark.t_s for remark in excerpt.remarks(case.id)] == [20, 21]
    for words in (["report"], ["report", "--anonymous"], ["export", "--format", "edf"], ["export", "--format", "fhir"]):
        assert run(*words, "--from-s", "100", "--to-s", "122") == 0


@pytest.mark.parametrize("span", ["--from-s 300", "--from-s -1", "--from-s 20 --to-s 10"])
def test_a_span_outside_the_case_is_refused(known, capsys, span):
    assert run("export", *span.split()) == 2
    assert "holds nothing of a case of 300 s" in capsys.readouterr().err
