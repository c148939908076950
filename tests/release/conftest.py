import json
import shutil
import tarfile

import pytest

from tests.release.expected import FIXTURES


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The working folder, with a fresh copy of all that the release wrote."""
    with tarfile.open(FIXTURES / "written.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    shutil.copy(FIXTURES / "site.toml", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def stored(site):
    """What the release itself read from its record."""
    return json.loads((site / "stored.json").read_text())
