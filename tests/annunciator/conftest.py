import os

import pytest

from tests.annunciator.card import Card


@pytest.fixture
def card(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    return Card(tmp_path)
