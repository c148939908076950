"""The record and the capture that the release wrote."""

import json
import subprocess
from contextlib import closing

import edfio
import pytest

from ctg_edge.domain.trace import Channel, Second
from ctg_edge.link.protocols import PROTOCOLS
from ctg_edge.store.reader import Reader
from tests.link.bench import linked, receive, samples
from tests.release.expected import lost
from tests.release.observe import Cable, command, exported, output, running, stored_cases, until


def test_the_reader_and_the_list_give_all_that_the_release_stored(site, stored):
    assert [each["case"]["is_open"] for each in stored["cases"]] == [False, True]
    assert all(each["alarms"] and each["remarks"] for each in stored["cases"])
    assert lost(stored["cases"], stored_cases(site / "data")) == []
    listing = output("cases", "--data-dir", "data", "--json").splitlines()
    assert lost(stored["listing"], list(map(json.loads, listing))) == []


@pytest.mark.parametrize("number", [0, 1], ids=["closed", "open"])
def test_each_case_is_exported_as_before_and_reported(site, stored, number):
    case = stored["cases"][number]
    assert exported(site / "data", case["case"]["id"], site) == stored["exports"][number]
    named = ("--data-dir", "data", "--case", case["case"]["id"])
    output("export", *named, "--out", "case.edf")
    annotations = str([each.text for each in edfio.read_edf(site / "case.edf").annotations])
    said = [each["text"] for each in case["remarks"] if each["kind"] in ("note", "marker")]
    assert said
    assert [text for text in said + [alarm["text"] for alarm in case["alarms"]] if text not in annotations] == []
    output("report", *named, "--config", "site.toml", "--out", "case.pdf")
    assert (site / "case.pdf").read_bytes().count(b"/Type /Page\n") >= 3  # The summary, the strip and the log.


def test_the_open_case_is_carried_on_and_nothing_stored_is_lost(site, stored):
    closed, was_open = stored["cases"]
    case_id, end_s = was_open["case"]["id"], was_open["case"]["end_s"]
    before = Reader(site / "data").seconds(case_id)
    with closing(Cable()) as cable, running(cable, site) as box:
        state = box.get()
        assert (state["case"]["id"], state["ask_same_patient"]) == (case_id, True)
        assert ("bradycardia", "high") in {(alarm["id"], alarm["priority"]) for alarm in state["alarms"]}
        box.tell("same_patient")
        until(lambda: not box.get()["ask_same_patient"])
        assert box.get()["limits"] == {"low_bpm": 100, "high_bpm": 170}
        cable.send(PROTOCOLS["series50"].encode(Second(Channel((133.0,) * 4))) * 10)
        until(lambda: box.get("/api/trace")["fhr1"].count(133) >= 40 and box.get()["link"]["frames"] == 10)
    after = Reader(site / "data").seconds(case_id)
    assert after[: len(before)] == before
    assert [each.fhr1.bpm[0] for t_s, each in after if t_s >= end_s and each.received] == [133] * 10
    now_closed, now_open = stored_cases(site / "data")
    assert lost(closed, now_closed) == []
    for part in ("remarks", "minutes"):
        assert lost(was_open[part], now_open[part][: len(was_open[part])]) == []


def test_the_capture_replays_as_the_case_that_was_stored(site, stored):
    case = stored["cases"][0]["case"]
    kept = [second for _, second in Reader(site / "data").seconds(case["id"]) if second.received]
    with subprocess.Popen(command("emulate", "labour.cap", "--speed", "inf"), stdout=subprocess.PIPE) as emulator:
        try:
            with linked(emulator.stdout.readline().decode().strip()) as link:
                assert samples(receive(link, len(kept))) == samples(kept)
        finally:
            emulator.terminate()
