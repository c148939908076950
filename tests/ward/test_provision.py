"""`ctg-edge ward-setup`. test_station.py runs Mosquitto on what it writes."""

import shutil

import pytest

from ctg_edge.cli import main
from ctg_edge.settings_file import load_settings
from ctg_edge.ward.view_settings import ViewSettings


@pytest.fixture
def setup(mosquitto, tmp_path):
    return lambda *flags: main(["ward-setup", "--out", str(tmp_path / "site"), "--host", "127.0.0.1", *flags])


def test_a_second_run_adds_and_removes_beds_and_keeps_all_that_was_handed_out(setup, tmp_path):
    site, name = tmp_path / "site", 'Salle "É" 1'
    assert setup(name, "Room 2") == 0
    bed, authority = load_settings(site / "beds" / "salle-é-1.toml"), (site / "ward-ca.crt").read_bytes()
    assert (bed.box.bed, bed.ward.broker) == (name, "mqtts://127.0.0.1:8883")
    assert bed.ward.password not in (site / "broker" / "passwords").read_text()
    with (site / "view-1.toml").open("a") as file:
        file.write('paper = "us"\n')
    view = ViewSettings.read(site / "view-1.toml")

    assert setup("Room 3", "--remove", "Room 2", "--views", "2") == 0
    assert (load_settings(site / "beds" / "salle-é-1.toml"), (site / "ward-ca.crt").read_bytes()) == (bed, authority)
    after = ViewSettings.read(site / "view-1.toml")
    assert (after.password, after.token, after.paper, after.beds) == (view.password, view.token, "us", (name, "Room 3"))
    assert ViewSettings.read(site / "view-2.toml").username == "view.2"
    assert not any("room-2" in f"{path.name} {path.read_text()}" for path in site.rglob("*.*") if path.is_file())
    assert "room-2" not in (site / "broker" / "acl").read_text() + (site / "broker" / "passwords").read_text()
    private = [path for path in site.rglob("*") if path.is_file() and path.suffix != ".crt"]
    assert {path.stat().st_mode & 0o077 for path in private} == {0}


def test_it_says_to_put_the_certificate_where_a_boxs_settings_look_for_it(setup, tmp_path, capsys):
    assert setup("Room 1") == 0
    assert load_settings(tmp_path / "site" / "beds" / "room-1.toml").ward.ca_file in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "at least one bed"),
        (["+/#"], "no name for a bed"),
        (["a\nb"], "no name for a bed"),
        (["x" * 41], "no name for a bed"),
        (["Room 1", "room-1"], "would share one login"),
        (["Room 1", "--host", "127.0.0.1:8883"], "with no port"),
        (["Room 1", "--remove", "Room 9"], "no such bed"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(setup, tmp_path, capsys, flags, words):
    assert setup(*flags) == 2
    assert words in capsys.readouterr().err and not (tmp_path / "site").exists()


def test_a_folder_with_other_files_is_left_alone(setup, tmp_path, capsys):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "notes").touch()
    assert setup("Room 1") == 2
    assert "holds other files" in capsys.readouterr().err


def test_the_demo_says_how_to_get_mosquitto(monkeypatch, capsys):
    monkeypatch.setattr(shutil, "which", lambda *_, **__: None)
    assert main(["ward-demo", "--no-browser"]) == 2
    assert "apt-get install mosquitto" in capsys.readouterr().err
