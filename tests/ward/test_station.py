"""Beds, a real Mosquitto with TLS and logins, and `ctg-edge ward`. The 10 s limit itself is in test_board.py."""

import base64
import signal
import time
from urllib.error import HTTPError

import pytest
from msgspec.structs import replace

from ctg_edge.cli import main
from ctg_edge.domain.settings import StoreSettings
from ctg_edge.domain.state import Remark
from ctg_edge.errors import InputError
from ctg_edge.store.recorder import Store
from ctg_edge.uplink import health
from ctg_edge.uplink.mqtt.payloads import ROW
from ctg_edge.uplink.mqtt.session import Publication, Session
from ctg_edge.ward.view_settings import ViewSettings
from tests.screen.client import until
from tests.uplink.room import ANNA, FALL, Room, second
from tests.ward.floor import BEDS

BOTH_ONLINE = {"Room 2": (True,), "Room 10": (True,)}


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    monkeypatch.setattr(health, "GRACE_S", 0.5)


def rates(view, index, key="room-2"):
    """The first fetal sample of each received second of a sheet."""
    sheet = view.get(f"/api/beds/{key}/sheets/{index}")
    return [row[0] / 4 for row in ROW.iter_unpack(base64.b64decode(sheet["rows"])) if row[16]] if sheet else []


def overheard(broker, enough):
    """What a view's login is sent, until that is enough."""
    heard = {}
    session = Session("listener", lambda topic, payload, _: heard.update({topic: payload}))
    with session.connected(ViewSettings.read(broker.view_file).login):
        session.subscribe("ctg/#")
        deadline = time.monotonic() + 60
        while not enough(heard):
            assert time.monotonic() < deadline
            session.poll(0.1)
    return b"".join(heard.values()).decode()


def test_a_late_view_gets_the_alarm_and_the_strip_and_both_survive_a_dead_and_a_frozen_broker(
    broker, make_bed, make_view
):
    bed, _ = make_bed("Room 2"), make_bed("Room 10")
    bed.room.play(1500, second(140.25))
    bed.room.alarm(FALL, shown=[FALL])
    alarming = BOTH_ONLINE | {"Room 2": (True, "bradycardia")}
    lost = dict.fromkeys(BEDS, (False, "broker_lost"))
    view = make_view()
    until(lambda: view.summary() == alarming and rates(view, 0) == [140.25] * 300 and not bed.problem)

    broker.close()
    until(lambda: view.summary() == lost and "Ward broker" in bed.problem)
    bed.room.play(300, second(70))
    broker.start()
    until(lambda: view.summary() == alarming and rates(view, 5) == [70] * 300)

    broker.process.send_signal(signal.SIGSTOP)
    until(lambda: view.summary() == lost and bed.problem == "Ward broker: no answer")
    broker.process.send_signal(signal.SIGCONT)
    until(lambda: view.summary() == alarming and not bed.problem)


def test_a_bed_that_never_comes_up_is_missed_after_a_restart_until_it_is_forgotten(
    broker, make_bed, make_view, tmp_path
):
    broker.view_file.write_text(broker.view_file.read_text().replace("beds =", "# beds ="))
    bed, view = make_bed("Room 2"), make_view()
    until(lambda: view.summary() == {"Room 2": (True,)})
    view.process.terminate()
    assert view.process.wait() == 0
    bed.close()
    broker.close()
    broker.start()
    view = make_view()
    until(lambda: view.summary() == {"Room 2": (False, "bed_silent")})
    view.close()
    assert make_view("--forget", "room 2").summary() == {}


def test_the_strip_from_before_a_restart_comes_from_the_record(make_bed, make_view, tmp_path):
    store = Store(tmp_path, StoreSettings())
    Room(store).play(400, second(120))
    store.close()
    make_bed("Room 2", data_dir=tmp_path, t_s=400).room.play(20, second(150))
    view = make_view()
    until(lambda: rates(view, 0) == [120] * 300 and rates(view, 1) == [120] * 100 + [150] * 20)


def test_a_new_case_wipes_the_last_from_the_broker(broker, make_bed):
    room = make_bed("Room 2").room
    room.play(700)
    overheard(broker, lambda heard: heard.get("ctg/room-2/sheet/2"))
    room.follower.close_case(700)
    room.begin("case-2")
    room.play(20)
    slots = [f"ctg/room-2/sheet/{slot}" for slot in range(3)]
    until(lambda: "case-1" not in overheard(broker, lambda heard: slots[0] in heard and "ctg/room-2/state" in heard))


@pytest.mark.parametrize(
    ("asked", "in_doubt", "sent"), [(False, False, []), (True, False, ["Anna", "Dr Lee"]), (True, True, ["Dr Lee"])]
)
def test_names_stay_off_the_broker_unless_the_site_asks(broker, make_bed, asked, in_doubt, sent):
    room = make_bed("Room 2", ward={"send_names": asked}, patient=ANNA, ask_same_patient=in_doubt).room
    room.follower.add_entry(Remark(0, "note", "Dr Lee called", {"author": "Dr Lee"}))
    room.follower.add_entry(Remark(0, "setup", "Patient set", {"name": ANNA.name}))
    room.play(20)
    text = overheard(
        broker, lambda heard: b"note" in heard.get("ctg/room-2/sheet/0", b"") and "ctg/room-2/state" in heard
    )
    assert [name for name in ("Anna", "Dr Lee") if name in text] == sent
    assert (ANNA.identifier in text) == ("Anna" in sent)


def test_a_bed_that_is_set_up_wrongly_says_why(broker, make_bed, tmp_path):
    others = broker.settings("Room 10").ward.password
    (tmp_path / "empty.crt").touch()
    mistakes = {
        "refused the login": {"password": "wrong"},
        "refused a message (Not authorized)": {"username": "room-10", "password": others},
        "certificate is refused": {"ca_file": ""},
        "not a certificate": {"ca_file": str(tmp_path / "empty.crt")},
        "No such file": {"ca_file": str(tmp_path / "absent.crt")},
        "only an mqtts:// address": {"broker": f"mqtt://127.0.0.1:{broker.port}"},
        "is not mqtt://HOST:PORT": {"broker": "no address"},
    }
    beds = {words: make_bed("Room 2", ward=mistake) for words, mistake in mistakes.items()}
    for words, bed in beds.items():
        until(lambda bed=bed, words=words: words in bed.problem)


def test_a_views_login_cannot_write(broker):
    with (
        pytest.raises(health.LinkDown, match="Not authorized"),
        Session("view").connected(ViewSettings.read(broker.view_file).login) as session,
    ):
        session.publish(Publication("ctg/room-2/state", b"{}"))
        while session.unanswered:
            session.poll(0.1)


def test_nonsense_from_one_bed_leaves_the_other_live(broker, make_bed, make_view):
    bed, view = make_bed("Room 10"), make_view()
    until(lambda: view.bed("Room 10")["online"])
    with Session("faulty").connected(replace(broker.settings("Room 2").ward, username="room-2")) as session:
        for payload in (b"x" * 200_000, b"{"):
            session.publish(Publication("ctg/room-2/state", payload))
        while session.unanswered:
            session.poll(0.1)
    bed.room.alarm(FALL, shown=[FALL])
    until(lambda: view.summary() == {"Room 2": (False, "bed_unreadable"), "Room 10": (True, "bradycardia")})


def test_beyond_loopback_it_needs_the_token_and_it_takes_no_command(broker, make_view):
    view, token = make_view(), ViewSettings.read(broker.view_file).token
    remote = {"Forwarded": "for=_ward"}
    for path in ("/api/beds", "/api/setup", "/api/live", "/api/beds/room-2/sheets/0"):
        for headers in (remote, remote | {"Authorization": "Bearer wrong"}):
            with pytest.raises(HTTPError, match="401"):
                view.get(path, **headers)
    assert len(view.get("/api/beds", **remote, Authorization=f"Bearer {token}")) == 2
    with pytest.raises(HTTPError, match="404"):
        view.get("/api/command", "POST")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("", "no broker"),
        ("broker = 'nowhere'", "is not mqtt://HOST:PORT"),
        ("brokers = 1", "unknown field `brokers`"),
        ("broker = ", "Invalid value"),
    ],
)
def test_bad_settings_are_named(tmp_path, capsys, settings, words):
    (tmp_path / "view.toml").write_text(settings)
    assert main(["ward", "--config", str(tmp_path / "view.toml"), "--data-dir", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err


def test_an_address_beyond_loopback_is_refused_without_a_token():
    with pytest.raises(InputError, match="needs a token"):
        _ = ViewSettings(http="ward-pc:8360").address
    assert ViewSettings(http="ward-pc:8360", token="secret").address == ("ward-pc", 8360)
