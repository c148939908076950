"""The sysfs names and the throttling bits are those of the kernel's raspberrypi-hwmon and firmware drivers."""

import shutil
import time
from types import SimpleNamespace

import pytest

from ctg_edge.doctor.box import check_clock, check_disk, check_power
from ctg_edge.doctor.result import CheckStatus
from ctg_edge.store.schema import FILE_NAME

SENSOR, FLAGS = "sys/class/hwmon/hwmon1/in0_lcrit_alarm", "sys/devices/platform/soc/soc:firmware/get_throttled"


@pytest.mark.parametrize(
    ("check", "files", "verdict"),
    [
        (check_power, {}, CheckStatus.SKIP),
        (check_power, {SENSOR: "0"}, CheckStatus.OK),
        (check_power, {SENSOR: "1"}, CheckStatus.FAIL),
        (check_power, {FLAGS: "50005"}, CheckStatus.FAIL),
        (check_power, {FLAGS: "50000", SENSOR: "0"}, CheckStatus.WARN),
        (check_power, {FLAGS: "0", "sys/class/thermal/thermal_zone0/temp": "83000"}, CheckStatus.WARN),
        (check_clock, {}, CheckStatus.WARN),
        (check_clock, {"sys/class/rtc/rtc0/hctosys": "1"}, CheckStatus.OK),
        (check_clock, {"run/systemd/timesync/synchronized": ""}, CheckStatus.OK),
    ],
)
def test_power_and_clock(tmp_path, check, files, verdict):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(f"{text}\n")
    (result,) = check(tmp_path)
    assert result.verdict is verdict
    assert bool(result.advice) == (verdict in (CheckStatus.WARN, CheckStatus.FAIL))


def test_a_clock_in_the_past_fails(monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 86400)
    assert check_clock()[0].verdict is CheckStatus.FAIL


def test_the_disk_check_leaves_nothing_behind(tmp_path):
    assert check_disk(tmp_path / "new")[0].verdict is not CheckStatus.FAIL
    assert not list(tmp_path.iterdir())


def test_an_unwritable_damaged_or_full_disk_fails(tmp_path, monkeypatch):
    (tmp_path / FILE_NAME).write_text("not a database" * 100)
    assert "cannot be written" in check_disk(tmp_path / FILE_NAME / "below")[0].found
    assert "cannot read the record" in check_disk(tmp_path)[0].found
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10**6))
    assert check_disk(tmp_path / "new")[0].verdict is CheckStatus.FAIL
