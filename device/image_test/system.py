"""The system around the application: partitions, accounts, ports, watchdogs and the annunciator's hardware."""

import re

import numpy as np

from ctg_edge.annunciator.signals import BURSTS, SAMPLE_RATE_HZ
from ctg_edge.domain.alarm import Priority
from image_test.machine import CARD_BYTES, Machine
from image_test.report import check, wait_for

SERVICES = "ctg-edge ctg-edge-annunciator"
# QEMU's board has eight lines, and its own use for line 3. The default chip name is kept for a real Pi's header.
SETTINGS = {
    "gpio_chip": '"/dev/./gpiochip0"',
    "red_line": 0,
    "yellow_line": 1,
    "cyan_line": 2,
    "buzzer_line": 4,
    "button_line": 5,
    "sound_device": '"sysdefault:CARD=Audio"',
    "low_bpm": 105,
}
_WAV_HEADER_BYTES = 44


def as_notepad_saves(settings_file: str) -> bytes:
    for key, value in SETTINGS.items():
        settings_file = re.sub(rf"(?m)^#{key} = .*", f"{key} = {value}", settings_file)
    return settings_file.replace("\n", "\r\n").encode("utf-8-sig")


def check_system(box: Machine) -> None:
    failed = box.run("systemctl --failed --no-legend --plain")
    check("No unit has failed", not failed, failed)
    check("The root is read-only", "Read-only file system" in box.run("touch /etc/written"))
    size = int(box.run("findmnt -bno SIZE /var/lib/ctg-edge"))
    check("The data partition has grown", size > CARD_BYTES / 3, f"{size >> 20} MiB")
    check("The adapter is /dev/ttyCTG", box.run("readlink /dev/ttyCTG") == "ttyUSB0")
    check("The hardware watchdog runs", box.run("cat /sys/class/watchdog/watchdog0/state") == "active")
    check("No account has a password", box.run("grep -cv '^[^:]*:[*!]' /etc/shadow") == "0")
    check_listeners(box)
    for service in SERVICES.split():
        status = box.run(f"cat /proc/$(systemctl show -P MainPID {service})/status")
        fields = dict(re.findall(r"(?m)^(\w+):\s+(\w+)", status))
        confined = fields["Uid"] != "0" and fields["Seccomp"] == "2" and int(fields["CapBnd"], 16) == 0
        cap = box.run(f"cat /sys/fs/cgroup/system.slice/{service}.service/memory.max")
        check(f"{service} is confined and capped", confined and cap.isdigit(), f"{int(fields['VmRSS']) >> 10} MiB used")


def check_listeners(box: Machine) -> None:
    listeners = box.run(
        "awk '$4 == \"0A\" || FILENAME ~ /udp/ && FNR > 1 {print $2}' /proc/net/tcp* /proc/net/udp /proc/net/udp6"
    )
    check("Only 127.0.0.1:8350 listens", listeners == f"0100007F:{8350:04X}", listeners)


def red_lamp_is_lit(box: Machine) -> bool:
    """Looks ten times in a second, since it flashes."""
    lines = box.run("for look in 0 1 2 3 4 5 6 7 8 9; do grep -m1 ctg-edge /sys/kernel/debug/gpio; sleep 0.1; done")
    return " hi" in lines


def check_sound(box: Machine) -> None:
    def high_pitch_was_heard() -> bool:
        left = np.frombuffer(box.sound.read_bytes()[_WAV_HEADER_BYTES:], np.int16)[::2]
        window = SAMPLE_RATE_HZ // 10
        spectra = np.abs(np.fft.rfft(left[: len(left) // window * window].reshape(-1, window)))
        return bool(np.any(abs(spectra.argmax(axis=1) * 10 - BURSTS[Priority.HIGH].pitch_hz) < 10))

    check("The sound card plays the high-priority tone", wait_for("the sound", high_pitch_was_heard))


def check_stall(box: Machine) -> None:
    def alarmed() -> bool:
        return "The runtime is quiet" in box.run("journalctl -b -u ctg-edge-annunciator")

    before = alarmed()
    box.run("systemctl kill --kill-whom=main --signal=STOP ctg-edge")
    wait_for("the annunciator", alarmed)
    check("The annunciator alarms by itself when the runtime stalls, and not before", not before)
    wait_for("a restart", lambda: box.run("systemctl show -P NRestarts ctg-edge") != "0")
    check("The watchdog restarts it", "Watchdog timeout" in box.run("journalctl -b -u ctg-edge"))
