"""What /api/trace and /api/record give must be what the loop put in, wherever it lies by now."""

import threading
from contextlib import closing
from functools import partial

import msgspec
import numpy as np
import pytest
from msgspec.structs import replace

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.settings import StoreSettings
from ctg_edge.domain.state import Case, Remark
from ctg_edge.screen import archive, server
from ctg_edge.screen.feed import Feed
from ctg_edge.store.reader import Reader
from ctg_edge.store.recorder import Store
from tests.screen.stage import CASE, numbered, steady

RING_S = 500
LENGTH_S = 3000
SKIPPED = {*range(700, 1400), *range(2700, 2710)}
SECONDS = [None if t_s in SKIPPED else numbered(t_s) for t_s in range(LENGTH_S)]
FHR1 = [bpm for second in SECONDS for bpm in (second.fhr1.bpm if second else (0,) * 4)]
ALARM = Alarm("low_rate", "physiological", Priority.MEDIUM, 1, 60)
MINUTES = [Minute(t_s, 1, 140.5, analyses={"stv": {"stv_ms": t_s / 7}}) for t_s in range(60, LENGTH_S + 1, 60)]
RECORD = {
    "alarms": [replace(ALARM, end_s=2990, acknowledged_s=2995)],
    "minutes": MINUTES,
    "events": [Event("deceleration", 1, 1150.25, 1260.5, 1300, type="late")],
    "remarks": [Remark(LENGTH_S, "marker", "")] * 2,
}


@pytest.fixture(autouse=True)
def small_memory(monkeypatch):
    monkeypatch.setattr(server, "Feed", partial(Feed, RING_S, 2000))


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path, StoreSettings())) as store:
        yield store


def labour(stage):
    stage.open_case()
    for minute in MINUTES:
        stage.play(SECONDS[minute.t_s - 60 : minute.t_s])
        stage.record(minute, *{60: [ALARM], 1320: RECORD["events"]}.get(minute.t_s, ()))
    stage.record(*RECORD["alarms"], *RECORD["remarks"])


def assert_whole(trace, record):
    assert trace["fhr1"] == FHR1
    assert trace["toco"][::4] == [second.toco[0] if second else 0 for second in SECONDS]
    assert trace["received"] == [second is not None for second in SECONDS]
    assert {name: record[name] for name in RECORD} == msgspec.json.decode(msgspec.json.encode(RECORD))
    assert trace["complete"] and record["complete"]


def test_memory_and_store_join_without_a_seam(stage, store):
    stage.recorders.append(store)
    labour(stage)
    assert_whole(stage.client.get("/api/trace"), stage.client.get("/api/record"))
    assert stage.client.get("/api/trace?from_s=2490&to_s=2510")["fhr1"] == FHR1[4 * 2490 : 4 * 2510]
    assert [row["t_s"] for row in stage.client.get("/api/record?from_s=1200&to_s=1320")["minutes"]] == [1200, 1260]


@pytest.mark.parametrize("first", ["trace", "record"])
def test_the_answer_waits_for_a_writer_that_lags(make_stage, store, monkeypatch, first):
    """The store is given nothing until the screen has asked it how far it has got."""
    stage, writer = make_stage(), make_stage()
    writer.recorders = [store]
    labour(stage)
    catching_up, cases = threading.Thread(target=labour, args=(writer,)), Reader.cases

    def start_writing(reader):
        found = cases(reader)
        if catching_up.ident is None:
            catching_up.start()
        return found

    monkeypatch.setattr(Reader, "cases", start_writing)
    answers = {first: stage.client.get(f"/api/{first}")}
    catching_up.join()
    assert_whole(*(answers.get(name) or stage.client.get(f"/api/{name}") for name in ("trace", "record")))


def test_after_a_restart_the_past_comes_from_the_store(make_stage, store):
    before, after = make_stage(), make_stage()
    before.recorders.append(store)
    labour(before)
    store.close()
    after.open_case(CASE, LENGTH_S)
    assert_whole(after.client.get("/api/trace"), after.client.get("/api/record"))
    after.play([None, steady(133)])
    assert after.client.get(f"/api/trace?from_s={LENGTH_S - 1}")["fhr1"] == FHR1[-4:] + [0] * 4 + [133] * 4
    assert len(after.client.get("/api/record")["minutes"]) == len(MINUTES)


@pytest.mark.parametrize("fault", ["never written", "damaged"])
def test_the_recent_past_outlives_the_store_and_the_loss_is_owned_up_to(stage, tmp_path, monkeypatch, fault):
    monkeypatch.setattr(archive, "TIMEOUT_S", 0.3)
    if fault == "damaged":
        Reader(tmp_path).path.write_bytes(b"not a database" * 500)
    labour(stage)
    trace, record = stage.client.get("/api/trace"), stage.client.get("/api/record")
    assert trace["fhr1"] == [0] * 4 * (LENGTH_S - RING_S) + FHR1[-4 * RING_S :]
    assert record["minutes"][-1]["t_s"] == LENGTH_S and record["alarms"][0]["acknowledged_s"] == 2995
    assert not trace["complete"] and not record["complete"]
    assert all(stage.client.get(f"/api/{name}?from_s=2900")["complete"] for name in ("trace", "record"))


def test_a_new_patient_inherits_nothing(stage):
    labour(stage)
    stage.screen.recorder.close_case(LENGTH_S)
    stage.open_case(Case("case-2", 0))
    stage.play([steady(150), None, None, steady(151), None])
    assert stage.client.get("/api/trace")["fhr1"][::4] == [150, 0, 0, 151, 0]
    assert [stage.client.get("/api/record")[name] for name in RECORD] == [[]] * 4


def test_awkward_values_do_not_raise_in_the_loop(stage):
    stage.open_case()
    stage.record(Minute(0, 1, np.float64(140)), Remark(0, "note", "half a pair \udcff"))
    stage.show(notices=("/dev/\udcff",))
    record = stage.client.get("/api/record")
    assert (record["minutes"][0]["baseline"], record["remarks"][0]["text"]) == (140, "half a pair ?")
    assert stage.client.get("/api/state")["notices"] == ["/dev/?"]
