"""The kiosk, the doctor and the updater must look for the screen where the runtime serves it."""

import hypothesis
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from ctg_edge.appliance import runtime_state
from ctg_edge.appliance.site_settings import load_settings_or_defaults
from ctg_edge.domain.settings import AnnunciatorSettings, ScreenSettings, Settings
from ctg_edge.errors import InputError
from ctg_edge.settings_file import load_settings


@pytest.mark.parametrize("http", ["8350", "127.0.0.1", "0.0.0.0:8350"])
def test_an_address_that_cannot_be_served_gives_way_for_everyone(tmp_path, http):
    path = tmp_path / "settings.toml"
    path.write_text(f'[link]\nbaud = 2400\n[screen]\nhttp = "{http}"\n')
    settings, error = load_settings_or_defaults(path)
    assert (settings.screen, settings.link.baud) == (ScreenSettings(), 2400)
    assert "line 4: screen.http" in error


@pytest.mark.parametrize("answering", ["set", "fallback", None])
def test_a_runtime_that_fell_back_is_found(monkeypatch, answering):
    screens = {"set": ScreenSettings(http="127.0.0.1:80"), "fallback": runtime_state.FALLBACK}
    monkeypatch.setattr(runtime_state, "read_state", lambda screen: screen == screens.get(answering) or None)
    assert runtime_state.find_runtime(screens["set"]) == screens[answering or "set"]


SITE = '[link]\nprotocol = "coro115"\n{link}\n[alarms]\nlow_bpm = 100\n[alarms.delays_s]\nlow_rate = 30\n{more}\n'
LONG = "a-long-and-good-token"


def on_the_box(tmp_path, text):
    (tmp_path / "settings.toml").write_text(text)
    return load_settings_or_defaults(tmp_path / "settings.toml")


@pytest.mark.parametrize(
    ("link", "more", "named"),
    [
        (
            "",
            "[annunciator]\nvolume_percent = 10",
            "line 9: annunciator.volume_percent: must be a whole number from 20",
        ),
        ("", "bradycardia = 600", "line 8: alarms.delays_s.bradycardia"),
        ("", "[anunciator]\nvolume_percent = 50", "line 8: anunciator: no such setting (is it annunciator?)"),
        ("", "[annunciator\nhigh_rate = 50", "line 8: not valid TOML"),
        ("", "[annunciator]\nred_line = 5\ncyan_line = 17\nred_line = 6", "given twice, first on line 9"),
        ("", "[link]", "line 8: link: given twice"),
        ("", "[[store]]\nkeep_days = 3", "line 8: store"),
        ("", '[screen]\nhttp = "127.0.0.1:0"', "screen.http"),
        ('port = "/dev/tty\\u0000"', "", "line 3: link.port"),
        ("baud = fast", "", "line 3: link.baud: not valid TOML"),
        ("port = “/dev/ttyUSB0”", "", "line 3: link.port: not valid TOML"),
        ('port = """', "", "line 3: link.port"),
        ("baud = 9601", "high_rate = 1", "line 3: link.baud: must be one of 300"),
        ('protocol = "series50"', "", "line 3: link.protocol: given twice"),
    ],
)
def test_a_bad_setting_costs_only_itself_and_is_named(tmp_path, link, more, named):
    settings, error = on_the_box(tmp_path, SITE.format(link=link, more=more))
    good, no_error = on_the_box(tmp_path, SITE.format(link="", more=""))
    assert (good.link.protocol, good.alarms.low_bpm, no_error) == ("coro115", 100, "")
    assert replace(settings, annunciator=good.annunciator) == good
    assert settings.annunciator.volume_percent == 100
    assert named in error


def test_lamps_that_share_a_line_each_get_one_of_their_own(tmp_path):
    settings, error = on_the_box(tmp_path, "[annunciator]\ncyan_line = 17\nred_line = 24\nvolume_percent = 50\n")
    assert settings.annunciator == AnnunciatorSettings(volume_percent=50)
    assert "red_line" in error


def test_a_file_that_is_cut_short_keeps_its_link_but_not_its_alarm_limits(tmp_path):
    settings, error = on_the_box(tmp_path, '[link]\nprotocol = "coro115"\n[alarms]\nlow_bpm = 90\nhigh_bp')
    assert (settings.link.protocol, settings.alarms) == ("coro115", Settings().alarms)
    assert "cut short" in error


@pytest.mark.parametrize(
    "tokens",
    [
        'view_token = "73914"',
        "view_token = 7391462873914628",
        "view_token = x7391462873914628",
        'view_token = "x7391462873914628',
        "view_token =\nx7391462873914628",
        'veiw_token = "7391462873914628"',
        'view_token = "7391462873914628"\ncontrol_token = "7391462873914628"',
    ],
)
def test_a_bad_token_shuts_the_network_out_and_is_never_quoted(tmp_path, tokens):
    settings, error = on_the_box(tmp_path, f'[screen]\nhttp = "0.0.0.0:9000"\npaper = "us"\n{tokens}\n')
    assert settings.screen == ScreenSettings(http="127.0.0.1:9000", paper="us")
    assert "_token" in error
    assert "73914" not in error.replace(str(tmp_path), "")


def test_a_bad_control_token_leaves_the_viewers_their_view(tmp_path):
    settings, _ = on_the_box(tmp_path, f'[screen]\nhttp = "0.0.0.0:9000"\nview_token = "{LONG}"\ncontrol_token = "1"\n')
    assert settings.screen == ScreenSettings(http="0.0.0.0:9000", view_token=LONG)


@pytest.mark.parametrize("pin", ['pin = "123"', "pin = 1234", "pin = 0123", 'PIN = "1234"', "pin 1234", 'pin = "12a4"'])
def test_a_bad_pin_gives_way_to_one_that_nobody_knows(tmp_path, pin):
    pins = {on_the_box(tmp_path, f"[screen]\n{pin}\n")[0].screen.pin for _ in range(2)}
    assert [len(each) for each in pins] == [12, 12]


@pytest.mark.parametrize(
    ("text", "listens"),
    [
        ('[link]\nlisten_only = "yes"', True),
        ("[link]\nlisten_only = True", True),
        ("[link]\nlisten-only = true", True),
        ("[link]\nlisten_only", True),
        ("[link]\nlisten_only = false\nlisten_only = true", True),
        ("[lnk]\nlisten_only = true", True),
        ("[link\nlisten_only = true", True),
        ("[link] listen_only = true", True),
        ("[link]\nbaud = 1200, listen_only = true", True),
        ("[box]\nlisten_only = true", True),
        ("listen_only = true", True),
        ("[link]\nlisten_only = False", False),
        ("[link]\nbaud = 1", False),
    ],
)
def test_a_slip_in_listen_only_never_lets_the_box_write(tmp_path, text, listens):
    settings, error = on_the_box(tmp_path, text)
    assert (settings.link.listen_only, bool(error)) == (listens, True)


def test_a_bad_protocol_has_the_box_search(tmp_path):
    assert on_the_box(tmp_path, '[link]\nprotocol = "corometrics"')[0].link.protocol == "auto"


_WORDS = ["[link]", "[alarms", "[alarms.delays_s]", "[[screen]]", "link", "alarms.delays_s", "baud", "low_rate", "pin"]
_WORDS += [" = ", "= 1", "= {}", "= [1]", "= 1979-05-27", '"', "'''", ".", "\0", "\n", "\n", "\n", "http"]


@given(st.lists(st.sampled_from(_WORDS), max_size=25).map("".join))
@hypothesis.settings(max_examples=300, deadline=None, derandomize=True)
def test_no_file_stops_the_box_and_the_strict_reader_agrees(tmp_path_factory, text):
    folder = tmp_path_factory.getbasetemp()
    settings, error = on_the_box(folder, text)
    try:
        assert load_settings(folder / "settings.toml") == settings or "screen.http" in error
    except InputError:
        assert error
