import re
import subprocess
import tomllib

import msgspec
import pytest
from packaging.requirements import Requirement

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.settings import LinkSettings, Settings
from ctg_edge.settings_file import load_settings
from tests.device.scratch_system import DEVICE

SHIPPED = DEVICE / "ctg-edge.toml"


def test_the_settings_file_changes_only_the_protocol_as_shipped():
    assert load_settings(SHIPPED) == Settings(link=LinkSettings(protocol="auto"))


def test_the_settings_file_names_every_setting_at_its_default(tmp_path):
    uncommented = tmp_path / "all.toml"
    uncommented.write_text(re.sub(r"(?m)^#(?=\w)", "", SHIPPED.read_text()))
    expected = msgspec.to_builtins(load_settings(SHIPPED))
    expected["link"]["baud"], expected["screen"]["cm_per_min"] = 1200, 1  # TOML cannot say None.
    expected["alarms"]["delays_s"] = {name: rule.delay_s for name, rule in RULES.items() if rule.delay_bounds_s}
    assert tomllib.loads(uncommented.read_text()) == expected
    assert msgspec.to_builtins(load_settings(uncommented)) == expected


def test_the_settings_file_gives_each_delay_s_true_range():
    ranges = re.findall(r"(?m)^#(\w+) = \d+ +# (\d+) to (\d+)$", SHIPPED.read_text())
    assert {name: (int(least), int(most)) for name, least, most in ranges} == {
        name: rule.delay_bounds_s for name, rule in RULES.items() if rule.delay_bounds_s
    }


def test_the_lock_meets_the_project_s_needs_with_hashes_and_no_host():
    lock = (DEVICE / "requirements.lock").read_text()
    pins = dict(re.findall(r"(?m)^([\w-]+)==(\S+) .*\n +--hash=sha256:", lock))
    project = tomllib.loads((DEVICE.parent / "pyproject.toml").read_text())["project"]
    for need in map(Requirement, project["dependencies"] + project["optional-dependencies"]["gpio"]):
        assert pins[need.name] in need.specifier
    assert len(pins) == lock.count("==")
    assert "://" not in lock


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("etc/resolv.conf", "nameserver 192.0.2.1"),
        ("etc/machine-id", "0" * 32),
        ("etc/ssh/ssh_host_ed25519_key", "key"),
        ("etc/apt/sources.list.d/mirror.list", "deb"),
        ("etc/ssl/own.pem", "-----BEGIN CERTIFICATE-----"),
        ("etc/shadow", "root:*:1::::::\npi::1::::::"),
        ("opt/code.pyc", f"\0{DEVICE}/x.py\0"),
        ("opt/settings", "via proxy.example:3128"),
    ],
)
def test_the_build_finds_what_must_not_be_shipped(tmp_path, monkeypatch, name, text):
    monkeypatch.setenv("https_proxy", "http://proxy.example:3128")
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/machine-id").touch()
    (tmp_path / "etc/shadow").write_text("root:*:1::::::\nctg-edge:!*:1::::::\n")
    command = [DEVICE / "image/check-clean.sh", tmp_path]
    assert subprocess.run(command).returncode == 0
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text(text)
    found = subprocess.run(command, capture_output=True, text=True)
    assert (found.returncode, name in found.stderr) == (1, True)
