import pytest


@pytest.fixture
def box(tmp_path):
    from soak.simulated import SimulatedBox  # Late, so that the pure machines are tested without the engine.

    box = SimulatedBox(tmp_path)
    yield box
    box.kill()
