"""`fhir.resources` checks the structure, as R4B. It misses a bad status and nonsense in the data, so those are here."""

import base64
import io
import json
import re

import pytest
from fhir.resources.R4B.bundle import Bundle
from msgspec.structs import replace

from ctg_edge.cli import main
from ctg_edge.domain.findings import Event
from ctg_edge.domain.settings import StoreSettings
from ctg_edge.domain.state import Case, Patient
from ctg_edge.store.reader import Reader
from ctg_edge.store.recorder import Store
from ctg_edge.uplink.fhir import write_bundle
from tests.uplink.room import ANNA, FALL, STARTED_UNIX, second

PDF = b"%PDF-1.4 \xff"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    store = Store(folder, StoreSettings())
    store.open_case(Case("case-1", STARTED_UNIX))
    for t_s, each in ((0, second(140.25)), (1, second(0)), (3, second(141)), (3600, second(150, mhr=0))):
        store.add_second(t_s, each)
    store.add_entry(replace(FALL, start_s=1, end_s=3, acknowledged_s=2))
    store.add_entry(Event("false_signal", 1, 3, 4, known_s=5))
    store.close_case(3601)
    store.close()
    return folder


@pytest.fixture
def export(folder):
    def run(**changes):
        file, reader = io.BytesIO(), Reader(folder)
        write_bundle(reader, replace(reader.case(), **{"patient": ANNA, "bed": "Room 3", **changes}), file, PDF)
        Bundle.model_validate_json(file.getvalue())
        return json.loads(file.getvalue())

    return run


def resources(bundle, kind, code=None):
    found = [entry["resource"] for entry in bundle["entry"] if entry["resource"]["resourceType"] == kind]
    return [each for each in found if code is None or code in [coding["code"] for coding in each["code"]["coding"]]]


def test_the_signals_are_the_records_samples_with_e_where_there_are_none(export):
    bundle = export()
    first, later = resources(bundle, "Observation", "55283-6")
    data = first["valueSampledData"]
    assert (data["period"], data["dimensions"], data["origin"]["code"]) == (250, 1, "/min")
    assert data["data"].split(" ") == ["140.25"] * 4 + ["E"] * 8 + ["141"] * 4 + ["E"] * 4 * 3596
    assert later["valueSampledData"]["data"] == "150 150 150 150"
    assert later["effectivePeriod"]["start"] == "2027-01-15T09:00:00.000+00:00"
    [mother] = resources(bundle, "Observation", "8867-4")
    assert set(mother["valueSampledData"]["data"].split(" ")) == {"80", "E"}
    assert resources(bundle, "Observation", "toco")[0]["valueSampledData"]["data"].split()[7:9] == ["20", "E"]


def test_it_holds_the_patient_the_device_the_alarms_and_the_pdf_and_every_reference_resolves(export):
    bundle = export()
    [patient], [device] = resources(bundle, "Patient"), resources(bundle, "Device")
    assert (patient["name"], patient["identifier"]) == ([{"text": "Anna Berg"}], [{"value": "H-123"}])
    assert device["location"] == {"display": "Room 3"}
    [alarm] = resources(bundle, "Observation", "bradycardia")
    assert (alarm["valueString"], alarm["effectivePeriod"]["end"]) == (FALL.text, "2027-01-15T08:00:03.000+00:00")
    assert resources(bundle, "Observation", "false_signal")
    [document] = resources(bundle, "DocumentReference")
    assert base64.b64decode(document["content"][0]["attachment"]["data"]) == PDF
    references = set(re.findall(r'"reference": "(.*?)"', json.dumps(bundle)))
    assert references == {entry["fullUrl"] for entry in bundle["entry"][:2]}


@pytest.mark.parametrize(("is_open", "status"), [(False, "final"), (True, "preliminary")])
def test_an_open_case_is_preliminary(export, is_open, status):
    assert {each["status"] for each in resources(export(is_open=is_open), "Observation")} == {status}


def test_a_synthetic_case_is_marked_on_every_resource(export):
    assert "synthetic" not in json.dumps(export())
    assert all(entry["resource"]["meta"]["tag"][0]["code"] == "synthetic" for entry in export(synthetic=True)["entry"])


def test_an_anonymous_case_has_no_date_and_no_empty_element(export):
    text = json.dumps(export(patient=Patient(), bed="", started_unix=0))
    assert not re.search(r'\d{4}-\d\d-\d\dT|""|null|\[\]|\{\}', text)


@pytest.mark.parametrize("flags", [[], ["--anonymous"]])
def test_the_export_command_writes_the_bundle_with_a_real_pdf(folder, tmp_path, flags):
    out = tmp_path / "case.json"
    assert main(["export", "--data-dir", str(folder), "--format", "fhir", "--out", str(out), *flags]) == 0
    Bundle.model_validate_json(text := out.read_text())
    [document] = resources(json.loads(text), "DocumentReference")
    assert base64.b64decode(document["content"][0]["attachment"]["data"]).startswith(b"%PDF")
    assert ("2027-01-15" in text, "case-1" in text) == (not flags, not flags)
