import pytest

from soak.simulated import SimulatedBox


@pytest.fixture
def box(tmp_path):
    box = SimulatedBox(tmp_path)
    yield box
    box.kill()
