from contextlib import closing

import pytest

from tests.uplink.receiver import Receiver


@pytest.fixture
def receiver(tmp_path):
    with closing(Receiver(tmp_path)) as it:
        yield it
