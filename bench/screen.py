"""What the bedside page costs Chromium, quiet and while a high alarm flashes: `python -m bench.screen`."""

import os
import shutil
import tempfile
import time
from contextlib import closing
from pathlib import Path

from msgspec.structs import replace
from playwright.sync_api import Browser, sync_playwright

from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.settings import ScreenSettings
from ctg_edge.domain.state import Case, Rates, State
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.screen.server import Screen

PAST_S, SETTLING_S, MEASURED_S = 1800, 4, 20
HIGH = Alarm("bradycardia", "physiological", Priority.HIGH, 1, PAST_S, text="A high alarm", check="Its advice.")


def cpu_s(browser: Browser) -> float:
    """Of all of Chromium's processes so far."""
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return float(sum(process["cpuTime"] for process in processes))


def share_of_a_core(browser: Browser, width: int, height: int, alarms: tuple[Alarm, ...]) -> float:
    case = Case("bench", time.time() - PAST_S)
    state = State(case=case, alarms=alarms, receiving=True, standby=False)
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Screen(ScreenSettings("127.0.0.1:0"), Path(folder), print)) as screen,
        closing(browser.new_page(viewport={"width": width, "height": height})) as page,
    ):
        screen.recorder.open_case(case)
        page.goto(screen.start())
        for t_s, second in enumerate(synthetic_labour("demo", duration_s=PAST_S + SETTLING_S + MEASURED_S).seconds()):
            if t_s == PAST_S + SETTLING_S:
                began, began_cpu_s = time.monotonic(), cpu_s(browser)
            screen.recorder.add_second(t_s, second)
            screen.publish(replace(state, t_s=t_s + 1, rates=Rates(second.fhr1.bpm[-1], toco=second.toco[-1])))
            if t_s >= PAST_S:
                time.sleep(1)
        return (cpu_s(browser) - began_cpu_s) / (time.monotonic() - began)


def main() -> None:
    print(f"Headless Chromium with no GPU, on {os.uname().machine}; {MEASURED_S} s each")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        for width, height, alarms in ((800, 480, ()), (1920, 1080, ()), (1920, 1080, (HIGH,))):
            share = share_of_a_core(browser, width, height, alarms)
            print(f"{width}×{height}, {'flashing' if alarms else 'quiet'}: {share:.1%} of a core")
        browser.close()


if __name__ == "__main__":
    main()
