"""Fixtures that `tests/` and `hil_tests/` share."""

import os

import pytest
from hypothesis import settings

from ctg_training.data import data_root

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    root = data_root().resolve()
    if not (root / "ctu-uhb").is_dir():
        pytest.skip(f"no real recordings in {root}: set CTG_DATA")
    return root
