import pytest

from ctg_edge.errors import InputError
from ctg_edge.settings_file import load_settings

GOOD = "# Salle n° 3\n[alarms]\nlow_bpm = 100\n\n[alarms.delays_s]\nlow_rate = 30\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_way_that_notepad_saves_it(tmp_path, encoding, line_end):
    path = tmp_path / "settings.toml"
    path.write_bytes(GOOD.replace("\n", line_end).encode(encoding))
    alarms = load_settings(path).alarms
    assert (alarms.low_bpm, alarms.high_bpm, alarms.delays_s) == (100, 160, {"low_rate": 30})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# low_bpm is below\n[alarms]\nlow_bpm = 40\n", "line 3: alarms.low_bpm: Expected int >= 90"),
        ("[alarms]\n\nlow_bmp = 100\n", "line 3: alarms.low_bmp: no such setting"),
        ("[alarm]\nlow_bpm = 100\n", "line 1: alarm: no such setting"),
        ('[analysis]\nguideline = "nice"\n', 'line 2: analysis.guideline: must be one of "figo", "nichd"'),
        ("[screen]\ncm_per_min = 2\n", "line 2: screen.cm_per_min: must be one of 1, 3"),
        ("[alarms.delays_s]\nbradycardia = 600\n", "line 2: alarms.delays_s.bradycardia: must be from 20 to"),
        ("[alarms.delays_s]\nlink_lost = 600\n", "line 2: alarms.delays_s.link_lost: no alarm"),
        ('[alarms.delays_s]\nlow_rate = 30\nhigh_rate = "soon"\n', "line 3: alarms.delays_s.high_rate"),
        ("[alarms]\nlow_bpm 100\n", "line 2"),
        ('[link]\nport = "/dev/ttyUSB0', "line 2"),
        ("#" * 70_000, "over 64 kB"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_names_the_file_the_line_and_the_key(tmp_path, text, expected):
    path = tmp_path / "settings.toml"
    path.write_text(text)
    with pytest.raises(InputError) as caught:
        load_settings(path)
    assert str(path) in str(caught.value)
    assert expected in str(caught.value)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        load_settings(tmp_path / "absent.toml")
