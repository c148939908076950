import pytest

from ctg_edge.settings_file import load_settings
from tests.device.scratch_system import CMDLINE, DEVICE

INSTALL = "/mnt/1.0/install.sh"


def test_it_installs_units_accounts_and_settings(installed):
    files = installed.files()
    assert installed.in_use == "1.0"
    for unit in ("ctg-edge", "ctg-edge-annunciator", "ctg-edge-update", "ctg-edge-recover"):
        assert f"etc/systemd/system/multi-user.target.wants/{unit}.service" in files
    assert set(installed.run("id -nG ctg-edge")[1].split()) == {"ctg-edge", "dialout", "audio", "gpio"}
    assert installed.run("stat -c %U /var/lib/ctg-edge/cases")[1] == "ctg-edge"
    assert load_settings(installed.changes / "boot/firmware/ctg-edge.toml") == load_settings(DEVICE / "ctg-edge.toml")
    assert files["boot/firmware/cmdline.txt"].endswith(b"rootwait cgroup_enable=memory consoleblank=0\n")


def test_a_second_run_changes_nothing_and_keeps_edited_settings(installed):
    installed.run("echo '# edited' >>/boot/firmware/ctg-edge.toml")
    before = installed.files()
    assert installed.run(INSTALL)[0] == 0
    assert installed.files() == before


def test_a_second_run_mends_a_damaged_release(installed):
    before = installed.files()
    installed.run("echo >>/opt/ctg-edge/current/bin/python")
    assert installed.run(INSTALL)[0] == 0
    assert installed.files() == before


def test_uninstall_leaves_only_the_cases_the_settings_and_the_accounts(system):
    before = system.files()
    status, said = system.run(f"{INSTALL} && echo trace >/var/lib/ctg-edge/cases/record")
    assert status == 0, said
    assert system.run("/opt/ctg-edge/current/install.sh --uninstall")[0] == 0
    accounts = ("etc/passwd", "etc/group", "etc/shadow", "etc/gshadow", "etc/.pwd.lock")
    left = {name for name in system.files().keys() - before.keys() if not name.startswith(accounts)}
    assert left == {"var/lib/ctg-edge/cases/record", "boot/firmware/ctg-edge.toml"}
    assert system.files()["boot/firmware/cmdline.txt"].decode() == CMDLINE
    assert system.run(f"{INSTALL} --uninstall")[0] == 0


@pytest.mark.parametrize(
    ("prepare", "reason"),
    [
        ("echo armhf >/mnt/architecture", "32-bit system (armhf), for which Numba and onnxruntime are not built"),
        ("echo amd64 >/mnt/architecture", "is for arm64"),
        ("echo >>/mnt/1.0/bin/python", "do not match their checksums"),
    ],
)
def test_it_refuses_with_the_reason_and_changes_nothing(system, prepare, reason):
    before = system.files()
    status, said = system.run(f"{prepare}; {INSTALL}")
    assert (status, reason in said) == (1, True)
    assert system.files() == before


@pytest.mark.parametrize("option", ["", "--uninstall"])
def test_it_leaves_an_open_case_alone(installed, option):
    (installed.shared / "open").touch()
    status, said = installed.run(f"{INSTALL} {option}")
    assert (status, "a case is open" in said) == (1, True)
    assert not any("systemctl" in line for line in installed.log)
