"""The disk, the clock and the power supply."""

import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from ctg_edge.doctor.result import CheckResult, CheckStatus
from ctg_edge.errors import InputError
from ctg_edge.store.reader import Reader
from ctg_edge.store.retention import LOW_SPACE_BYTES
from ctg_edge.system_clock import EARLIEST_UNIX

SLOW_WRITE_S = 1.0
HOT_C = 80
"""Where a Pi begins to slow itself down."""
UNDER_VOLTAGE_NOW, UNDER_VOLTAGE_SINCE_BOOT = 1 << 0, 1 << 16


def check_disk(data_dir: Path) -> list[CheckResult]:
    """The folder is not made: one made by root would lock the runtime out."""
    try:
        folder = next(path for path in (data_dir, *data_dir.absolute().parents) if path.exists())
        started = time.monotonic()
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(bytes(4096))
            os.fsync(probe.fileno())
        write_s, free = time.monotonic() - started, shutil.disk_usage(folder).free
        cases = len(Reader(data_dir).cases())
    except OSError as error:
        advice = "Run this with sudo. If it still fails, the card is full or worn: replace it."
        return [CheckResult("Disk", CheckStatus.FAIL, f"{data_dir} cannot be written: {error.strerror}", advice)]
    except InputError as error:
        return [
            CheckResult("Disk", CheckStatus.FAIL, str(error), "Restart the box, which sets a damaged record aside.")
        ]
    found = f"{data_dir}: {free / 1e9:.1f} GB free, {cases} cases, a write takes {write_s * 1000:.0f} ms"
    if free < LOW_SPACE_BYTES:
        return [CheckResult("Disk", CheckStatus.FAIL, found, "Lower store.keep_days, or use a larger card.")]
    if write_s > SLOW_WRITE_S:
        return [CheckResult("Disk", CheckStatus.WARN, found, "The card is slow. Replace it with a high-endurance one.")]
    return [CheckResult("Disk", CheckStatus.OK, found)]


def check_clock(root: Path = Path("/")) -> list[CheckResult]:
    found = time.strftime("%Y-%m-%d %H:%M %Z")
    if time.time() < EARLIEST_UNIX:
        return [
            CheckResult("Clock", CheckStatus.FAIL, f"{found} is in the past", "Set the time. No alarm depends on it.")
        ]
    if (root / "run/systemd/timesync/synchronized").exists():
        return [CheckResult("Clock", CheckStatus.OK, f"{found}, from the network")]
    if _read(root, "sys/class/rtc/rtc0/hctosys") == "1":
        return [CheckResult("Clock", CheckStatus.OK, f"{found}, from a hardware clock. Compare it with the monitor's")]
    advice = "Set the time after each power cut, or fit a clock module. No alarm depends on it."
    return [CheckResult("Clock", CheckStatus.WARN, f"{found}, with no hardware clock or time server behind it", advice)]


def check_power(root: Path = Path("/")) -> list[CheckResult]:
    # Raspberry Pi OS shows the firmware's flags, and a sensor that tells of the last 2 s. Debian's kernel has neither.
    throttled = _read(root, "sys/devices/platform/soc*/*firmware/get_throttled")
    sensor = _read(root, "sys/class/hwmon/*/in0_lcrit_alarm")
    flags = int(throttled or "0", 16)
    celsius = int(_read(root, "sys/class/thermal/thermal_zone0/temp") or 0) / 1000
    supply = "Use a 5.1 V supply of 3 A (Pi 5: 5 A) and a short cable, and give the display its own."
    if sensor == "1" or flags & UNDER_VOLTAGE_NOW:
        return [CheckResult("Power", CheckStatus.FAIL, "The supply voltage is too low", supply)]
    if flags & UNDER_VOLTAGE_SINCE_BOOT:
        return [CheckResult("Power", CheckStatus.WARN, "The supply voltage has been too low since start-up", supply)]
    if celsius >= HOT_C:
        return [
            CheckResult(
                "Power", CheckStatus.WARN, f"The processor is at {celsius:.0f} °C", "Fit a heat sink, or vent it."
            )
        ]
    if throttled is None and sensor is None:
        found = "This system cannot read the supply. On a Pi 4 the red light stays on while the voltage is good"
        return [CheckResult("Power", CheckStatus.SKIP, found)]
    return [CheckResult("Power", CheckStatus.OK, f"The supply is good, and the processor is at {celsius:.0f} °C")]


def _read(root: Path, pattern: str) -> str | None:
    for path in root.glob(pattern):
        with suppress(OSError):
            return path.read_text().strip()
    return None
