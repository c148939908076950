"""The sound and the lamp, by running the annunciator's self-test."""

import re
import time
from pathlib import Path

from ctg_edge.annunciator.channel import Heartbeat, Output, Status, address_of, ask_status, is_bound
from ctg_edge.annunciator.panel import Panel
from ctg_edge.annunciator.process import BUSY_TICK_S
from ctg_edge.annunciator.signaller import Signaller
from ctg_edge.annunciator.signals import SELF_TEST
from ctg_edge.annunciator.speaker import Speaker
from ctg_edge.doctor.result import CheckResult, CheckStatus
from ctg_edge.domain.settings import AnnunciatorSettings

SOUND_CARDS = Path("/proc/asound/cards")


def check_outputs(settings: AnnunciatorSettings, data_dir: Path) -> list[CheckResult]:
    address = address_of(data_dir)
    status = _test_running(address) if is_bound(address) else _test_here(settings)
    if status is None:
        advice = "Run this with sudo. If it still does not answer, restart the box."
        return [CheckResult("Sound", CheckStatus.FAIL, "The sound and lamp process does not answer", advice)]
    sound = (
        "It played one beep. If you heard none, check the speaker's plug and power, or set annunciator.sound_device. "
        f"Sound devices: {_sound_devices()}"
    )
    lamp = "It lit red, yellow and cyan in turn, and buzzed once. If you saw none of it, check the wiring"
    if status.visible or status.audible:
        sound = lamp = "It works, and is signalling an alarm, so no test was played"
    results = [CheckResult("Sound", CheckStatus.OK, sound), CheckResult("Lamp", CheckStatus.OK, lamp)]
    if status.sound.fault:
        advice = f"Plug in a speaker, or set annunciator.sound_device. Sound devices: {_sound_devices()}."
        results[0] = CheckResult("Sound", CheckStatus.FAIL, status.sound.fault, advice)
    if status.panel.fault:
        advice = "For a lamp, buzzer and button, check annunciator.gpio_chip, the five lines and the gpio group."
        results[1] = CheckResult(
            "Lamp", CheckStatus.FAIL if status.panel.worked else CheckStatus.WARN, status.panel.fault, advice
        )
    return results


def _test_running(address: bytes) -> Status | None:
    if ask_status(address, self_test=True) is None:
        return None
    time.sleep(SELF_TEST.period_s)
    return ask_status(address)


def _test_here(settings: AnnunciatorSettings) -> Status:
    speaker, panel = Speaker(settings), Panel(settings)
    signaller = Signaller(speaker, panel)
    try:
        # The signaller plays its self-test as soon as the speaker has either worked or failed.
        while None in (speaker.output.fault, panel.output.fault) and (speaker.output == Output() or signaller.is_busy):
            signaller.step(Heartbeat(), time.monotonic())
            time.sleep(BUSY_TICK_S)
    finally:
        speaker.close()
        panel.close()
    return Status(speaker.output, panel.output)


def _sound_devices() -> str:
    cards = re.findall(r"^ *\d+ \[(\S+) *\]", SOUND_CARDS.read_text(), re.M) if SOUND_CARDS.exists() else []
    return ", ".join(f"sysdefault:CARD={card}" for card in cards) or "none"
