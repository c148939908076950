import pytest

from tests.device.scratch_system import ScratchSystem


@pytest.fixture
def system(tmp_path):
    """With release 1.0 unpacked in /mnt/1.0."""
    try:
        scratch = ScratchSystem(tmp_path)
        status, said = scratch.run("command -v systemd-sysusers")
    except OSError as error:
        status, said = 1, error
    if status:
        pytest.skip(f"needs root, overlayfs and systemd's tools: {said}")
    scratch.release("1.0")
    return scratch


@pytest.fixture
def installed(system):
    status, said = system.run("/mnt/1.0/install.sh && echo trace >/var/lib/ctg-edge/cases/record")
    assert status == 0, said
    (system.shared / "log").write_text("")
    return system
