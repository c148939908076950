from contextlib import closing
from types import SimpleNamespace

import pytest

from ctg_edge.domain.settings import ScreenSettings, Settings
from ctg_edge.screen.server import Screen


@pytest.fixture
def served(tmp_path):
    """The real screen on a free port, and the settings that lead to it."""
    with closing(Screen(ScreenSettings("127.0.0.1:0", view_token="sécret"), tmp_path, print)) as screen:
        url = screen.start()
        settings = Settings(screen=ScreenSettings(f"0.0.0.0:{url.rpartition(':')[2]}", view_token="sécret"))
        yield SimpleNamespace(screen=screen, url=url, settings=settings)
