import pytest

from ctg_edge.errors import InputError
from ctg_edge.settings_file import load_offline_settings, load_settings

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
        (
            "# low_bpm is below\n[alarms]\nlow_bpm = 40\n",
            "line 3: alarms.low_bpm: must be a whole number from 90 to 120",
        ),
        ("[alarms]\n\nlow_bmp = 100\n", "line 3: alarms.low_bmp: no such setting"),
        ("[alarm]\nlow_bpm = 100\n", "line 1: alarm: no such setting"),
        ('[analysis]\nguideline = "acog"\n', 'line 2: analysis.guideline: must be one of "figo", '),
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


def written(tmp_path, text):
    path = tmp_path / "settings.toml"
    path.write_text(text)
    return path


def test_a_path_may_be_a_plain_string(tmp_path):
    assert load_settings(str(written(tmp_path, GOOD))).alarms.low_bpm == 100
    with pytest.raises(InputError, match="line 2"):
        load_settings(str(written(tmp_path, "[alarms]\nlow_bpm = 1\n")))


def test_a_choice_may_be_in_any_letter_case(tmp_path):
    text = '[link]\nprotocol = "Coro115"\nparity = "EVEN"\n[analysis]\nguideline = "NICHD"\n[screen]\nlanguage = "EN"\n'
    settings = load_settings(written(tmp_path, text))
    assert (settings.link.protocol, settings.link.parity) == ("coro115", "even")
    assert (settings.analysis.guideline, settings.screen.language) == ("nichd", "en")


def test_all_of_toml_is_understood(tmp_path):
    text = 'alarms = { low_bpm = 100, delays_s.low_rate = 30 }\nbox.bed = """\nRoom 3"""\n'
    settings = load_settings(written(tmp_path, text))
    assert (settings.alarms.delays_s, settings.box.bed) == ({"low_rate": 30}, "Room 3")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ('[screen]\nview_token = "1"', "line 2: screen.view_token: could be guessed"),
        ('[screen]\nhttp = "127.0.0.1:0"', "line 2: screen.http: port 0"),
        ("[annunciator]\nred_line = 5\nyellow_line = 5", "line 3: annunciator.yellow_line: is also the red_line"),
        ("[annunciator]\nred_line = 27\nyellow_line = 27", "line 2: annunciator.red_line: is also the yellow_line"),
    ],
)
def test_what_would_harm_a_box_is_refused_but_stops_no_analysis_of_a_file(tmp_path, text, named):
    path = written(tmp_path, f"{text}\n{GOOD}")
    with pytest.raises(InputError, match=named):
        load_settings(path)
    assert load_offline_settings(path).alarms.low_bpm == 100
    with pytest.raises(InputError, match="high_bpm"):
        load_offline_settings(written(tmp_path, f"{text}\n[alarms]\nhigh_bpm = 20"))


def test_two_lamps_may_swap_their_lines(tmp_path):
    assert load_settings(written(tmp_path, "[annunciator]\nred_line = 27\nyellow_line = 17")).annunciator.red_line == 27


def test_every_mistake_is_named_at_once_up_to_a_few(tmp_path):
    with pytest.raises(InputError, match=r"line 2: link\.a0: .*; line 6: link\.a4: no such setting; and 3 more$"):
        load_settings(written(tmp_path, "[link]\n" + "".join(f"a{number} = 1\n" for number in range(8))))
