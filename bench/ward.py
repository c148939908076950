"""The ward view under load: `python -m bench.ward`. Needs Mosquitto and Chromium, and uses loopback only.

Simulated beds publish over TLS to a real broker. The real `ctg-edge ward` serves a real browser. One bed goes through
the runtime's own queue and the uplink's process; the others share this process, with a real publisher each.
"""

import argparse
import contextlib
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from playwright.sync_api import sync_playwright

from bench.table import print_table
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.follower import Wiring
from ctg_edge.domain.result import Result
from ctg_edge.domain.state import Case
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.errors import InputError
from ctg_edge.startup import kernel_cache
from ctg_edge.store.packing import to_json
from ctg_edge.uplink.client import Uplink
from ctg_edge.uplink.mqtt.payloads import SHEET_S, Bulletin, CaseLabel
from ctg_edge.uplink.mqtt.publisher import Publisher
from ctg_edge.uplink.mqtt.sheets import Sheets
from ctg_edge.ward.board import Board
from ctg_edge.ward.rehearsal import LocalBroker, play
from ctg_edge.ward.roster import Roster

BEDS = (20, 200)
MEASURED_S = 90
PAST_S = 25 * 60
ALARMS_PER_S = 5
PARTS = 3
MOST_RETURN_S = 60
HOURS = (1, 6, 12, 24, 36)
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--no-first-run"]
# An alarm counts as shown at the first frame after its words are on its tile.
WATCH = """() => {
  window.shown = {};
  window.offline = 0;
  new MutationObserver((changes) => {
    for (const { target } of changes) {
      const number = target.className === "text" && target.textContent.match(/^Alarm (\\d+)/)?.[1];
      if (number) requestAnimationFrame(() => (shown[number] ??= Date.now()));
      else if (target.className === "text") offline++;
    }
  }).observe(document.getElementById("tiles"), { childList: true, subtree: true });
}"""


def usage(pid: int) -> tuple[float, float]:
    """CPU seconds so far, and resident MB."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") / 2**20


class Beds:
    """Each steps once a second, at its own moment of the second. Five times a second, one gets a new alarm."""

    def __init__(self, followers: list, duration_s: int) -> None:
        seconds = list(synthetic_labour("normal", duration_s=PAST_S + duration_s).seconds())
        case, nothing = Case("bench", time.time() - PAST_S, synthetic=True), Result("", 0, [], [], [])
        self.raised_unix: list[float] = []
        self._followers = followers
        self._steps = [play(follower, case, seconds, nothing) for follower in followers]
        self._states = [[next(steps) for _ in range(PAST_S)][-1] for steps in self._steps]
        self._alarms: list[tuple[Alarm, ...]] = [()] * len(followers)
        # A bed's alarm stands for 4 s at least, so that no slow one is replaced before it could be seen.
        self._turns = [0, *random.Random(0).sample(range(1, len(followers)), min(len(followers) - 1, 39))]

    def run(self, duration_s: int, alarming: bool = False) -> None:
        count, started_s = len(self._followers), time.monotonic()
        moments = [(t_s + bed / count, bed) for t_s in range(duration_s) for bed in range(count)]
        if alarming:
            moments += [((each + random.random()) / ALARMS_PER_S, -1) for each in range(duration_s * ALARMS_PER_S)]
        for at_s, bed in sorted(moments):
            time.sleep(max(started_s + at_s - time.monotonic(), 0))
            if bed < 0:
                number = len(self.raised_unix)
                bed = self._turns[number % len(self._turns)]
                self._alarms[bed] = (
                    Alarm("bradycardia", "physiological", Priority.HIGH, 1, 0, text=f"Alarm {number}"),
                )
                self.raised_unix.append(time.time())
            else:
                self._states[bed] = next(self._steps[bed])
            audible = Priority.HIGH if self._alarms[bed] else None
            self._followers[bed].publish(replace(self._states[bed], alarms=self._alarms[bed], audible=audible))


def measure(count: int, measured_s: int, browser) -> list[str]:
    names, settle_s = [f"Room {number}" for number in range(1, count + 1)], 10 + count // 8
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        broker = stack.enter_context(contextlib.closing(LocalBroker(folder / "site", names)))
        flags = ("--config", broker.view_file, "--http", "127.0.0.1:0", "--data-dir", folder)
        view = stack.enter_context(
            subprocess.Popen([sys.executable, "-m", "ctg_edge", "ward", *flags], stdout=subprocess.PIPE, text=True)
        )
        stack.callback(view.terminate)
        uplink = Uplink(Wiring(broker.settings(names[0]), str(folder), print))
        followers = [uplink, *(Publisher(broker.settings(name)) for name in names[1:])]
        beds = Beds(followers, settle_s + measured_s + MOST_RETURN_S + 10)
        for follower in followers:
            follower.start()
            stack.callback(follower.close)
        page = stack.enter_context(contextlib.closing(browser.new_page(viewport={"width": 1920, "height": 1080})))
        page.goto(view.stdout.readline().split()[-1])
        beds.run(settle_s)
        page.evaluate(WATCH)

        pids, part_s = (view.pid, broker.process.pid, uplink.pid), measured_s // PARTS
        readings = [[usage(pid) for pid in pids]]
        for _ in range(PARTS):
            beds.run(part_s, alarming=True)
            readings.append([usage(pid) for pid in pids])
        beds.run(3)
        shown, offline = page.evaluate("[shown, offline]")

        broker.close()
        beds.run(2)
        broker.start()
        back_s = 0
        while back_s < MOST_RETURN_S and not page.inner_text("#tally").startswith(f"{count} "):
            beds.run(1)
            back_s += 1

    # One that never showed counts as infinitely late.
    delays_s = [shown.get(str(number), np.inf) / 1000 - unix for number, unix in enumerate(beds.raised_unix)]
    cpu_s, megabytes = np.moveaxis(np.array(readings), 2, 0)
    percents = np.diff(cpu_s, axis=0) / part_s * 100
    return [
        str(count),
        str(len(delays_s)),
        " / ".join(f"{np.quantile(delays_s, share, method='higher'):.2f}" for share in (0.5, 0.99, 1)),
        str(offline),
        f"{back_s} s" if back_s < MOST_RETURN_S else "never",
        *(
            f"{', '.join(f'{each:.1f}' for each in percents[:, process])}%; "
            f"{', '.join(f'{each:.0f}' for each in megabytes[1:, process])} MB"
            for process in range(len(pids))
        ),
    ]


def memory_by_hour(count: int) -> list[str]:
    """MB that the view holds of its beds' strips, as they are played in as fast as it takes them."""
    kernel_cache.ensure()
    from ctg_edge.offline import analyze

    recording, strip = synthetic_labour("normal"), Sheets("bench", with_names=False)
    result = analyze(recording)
    for t_s, second in enumerate(recording.seconds()):
        strip.add_second(t_s, second)
    for entry in (*result.events, *result.minutes):
        strip.add_entry(entry)
    sheets = [strip.sheet(index) for index in range(recording.duration_s // SHEET_S)]
    board, held = Board(Roster()), []
    tracemalloc.start()
    for bed in range(count):
        bulletin = Bulletin(str(bed), "bench", 0, CaseLabel("bench", 0), 0, ())
        board.take(f"ctg/{bed}/state", to_json(bulletin).encode(), False)
    for index in range(max(HOURS) * 3600 // SHEET_S):
        payload = to_json(replace(sheets[index % len(sheets)], index=index)).encode()
        for bed in range(count):
            board.take(f"ctg/{bed}/sheet/0", payload, False)
        if (index + 1) * SHEET_S / 3600 in HOURS:
            held.append(f"{tracemalloc.get_traced_memory()[0] / 2**20:.0f}")
    tracemalloc.stop()
    return [str(count), *held]


def report(beds=BEDS, measured_s: int = MEASURED_S) -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    try:
        if chromium is None:
            raise InputError("chromium is not installed")
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
            rows = [measure(count, measured_s, browser) for count in beds]
    except InputError as error:
        print(f"The ward view was not measured: {error}\n")
        return
    print(f"The ward view. CPU (of one core) and memory are for each {measured_s // PARTS} s in turn.\n")
    header = (
        "Beds",
        "Alarms",
        "To the page: median / p99 / worst, s",
        "Beds lost",
        "All back after a broker restart",
        "Ward view",
        "Broker",
        "One uplink",
    )
    print_table(header, rows)
    print("The strips that the ward view holds, in MB, by the hours for which every bed has been in labour.\n")
    print_table(("Beds", *(f"{hours} h" for hours in HOURS)), map(memory_by_hour, beds))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m bench.ward", description=__doc__)
    parser.add_argument("--beds", type=int, nargs="+", default=BEDS, help="from 20 to 300 (default: 20 200)")
    parser.add_argument("--seconds", type=int, default=MEASURED_S, help="for each number of beds")
    arguments = parser.parse_args()
    report(arguments.beds, arguments.seconds)
