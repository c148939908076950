"""A real Mosquitto on loopback, and the real `ctg-edge ward`."""

import os
from contextlib import ExitStack, closing

import pytest

from ctg_edge.errors import InputError
from ctg_edge.ward.provision import find_tool
from ctg_edge.ward.rehearsal import LocalBroker
from tests.screen.conftest import browser, page  # noqa: F401
from tests.ward.floor import BEDS, LiveBed, View


@pytest.fixture
def mosquitto():
    try:
        return find_tool("mosquitto")
    except InputError as error:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))


@pytest.fixture
def stack():
    with ExitStack() as it:
        yield lambda part: it.enter_context(closing(part))


@pytest.fixture
def broker(mosquitto, tmp_path, stack):
    return stack(LocalBroker(tmp_path / "site", BEDS))


@pytest.fixture
def make_bed(broker, stack):
    return lambda name, **more: stack(LiveBed(broker.settings(name), **more))


@pytest.fixture
def make_view(broker, tmp_path, stack):
    return lambda *flags: stack(View(tmp_path, "--config", broker.view_file, *flags))
