"""The kiosk, the doctor and the updater must look for the screen where the runtime serves it."""

import pytest

from ctg_edge.appliance import runtime_state
from ctg_edge.appliance.site_settings import load_settings_or_defaults
from ctg_edge.domain.settings import ScreenSettings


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
