"""A bradycardia, a power cut, and a second boot."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ctg_edge.doctor.trial import BRADYCARDIA_S, NORMAL_S, bradycardia
from ctg_edge.domain.trace import SAMPLE_HZ, Second
from ctg_edge.emulator.line import Line
from image_test import extras, report, system
from image_test.machine import Card, Machine
from image_test.player import Player
from image_test.report import check, say, wait_for

MOST_LOST_S = 5


@contextmanager
def booted(card: Card, line: Line, name: str) -> Iterator[Machine]:
    """It always ends in a power cut."""
    say(f"Boot: {name} (console in {card.folder / name}.log)")
    box = Machine(card, line.path, name)
    try:
        box.log_in()
        # Either would take most of the one emulated core. `--full` starts them when their turn comes.
        box.run("systemctl stop ctg-edge-kiosk ctg-edge-update")
        state = wait_for("the runtime", lambda: box.request("/api/state"))
        say(f"The runtime answers, {uptime_s(box)} s after the kernel started; the analysis is {state['analysis']}")
        wait_for("the analysis", lambda: (box.request("/api/state") or state)["analysis"] != "starting")
        ready = f"{uptime_s(box)} s after the kernel started"
        journal = box.run("journalctl -b -o cat -u ctg-edge")
        check("The analysis runs without compiling", "is running" in journal and "Compiling" not in journal, ready)
        yield box
    except (TimeoutError, LookupError, ValueError, TypeError):
        print(box.run("journalctl -b -n 80"))
        raise
    finally:
        box.cut_power()


def uptime_s(box: Machine) -> str:
    return box.run("cut -d. -f1 /proc/uptime")


def high_alarm(state: Any) -> Any:
    return next((alarm for alarm in state["alarms"] if alarm["priority"] == "high"), None)


def first_boot(box: Machine, player: Player) -> Any:
    """Returns the last state before the power cut."""
    wait_for("the trace", lambda: box.request("/api/state")["link"]["frames"] > NORMAL_S + BRADYCARDIA_S)
    state = box.request("/api/state")
    alarm, risks = high_alarm(state), [minute["risk"] for minute in box.request("/api/record")["minutes"]]
    check("The bradycardia raises a high-priority alarm", alarm and alarm["start_s"] > NORMAL_S, alarm and alarm["id"])
    risks = [risk for risk in risks if risk is not None]
    check("There is a risk value", risks and 0 <= risks[-1] <= 1, risks[-1:])
    faults = [alarm["text"] for alarm in state["alarms"] if alarm["kind"] == "technical"] + state["notices"]
    check("There is no technical alarm or notice", not faults, faults or "")
    check("The settings saved with a BOM and CRLF are in force", state["limits"]["low_bpm"] == 105)
    check("The red lamp's line is driven", system.red_lamp_is_lit(box))
    system.check_sound(box)
    system.check_system(box)
    player.keep_time_with(box, 3 * MOST_LOST_S)
    return box.request("/api/state")


def second_boot(box: Machine, before: Any, played: list[Second]) -> None:
    state = box.request("/api/state")
    check("The same case is open", state["case"] == before["case"], state["case"] and state["case"]["id"])
    trace = box.request(f"/api/trace?from_s=0&to_s={before['t_s']}")
    kept_s = [t_s for t_s, received in enumerate(trace["received"]) if received]
    stored = [tuple(trace["fhr1"][t_s * SAMPLE_HZ : (t_s + 1) * SAMPLE_HZ]) for t_s in kept_s]
    same = stored == [second.fhr1.bpm for second in played[: len(stored)]]
    check("Its fetal rate is the one played, sample for sample", stored and same, f"{len(stored)} s")
    lost_s = len(played) - len(stored)
    check(f"The power cut lost at most {MOST_LOST_S} s", lost_s <= MOST_LOST_S, f"{lost_s} s")
    recorded = high_alarm(box.request("/api/record"))
    check("The alarm is in the record", recorded and recorded["start_s"] == high_alarm(before)["start_s"])
    check("The alarm is still shown", high_alarm(state))
    system.check_stall(box)
    wait_for("the analysis", lambda: (box.request("/api/state") or {}).get("analysis") == "running")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", type=Path)
    parser.add_argument("folder", type=Path, help="for the card, the consoles' logs and the recorded sound")
    parser.add_argument("--full", action="store_true", help="also run the doctor, the kiosk and an update")
    args = parser.parse_args()
    shutil.rmtree(args.folder, ignore_errors=True)
    args.folder.mkdir(parents=True)
    card = Card(args.image, args.folder)
    settings = args.folder / "ctg-edge.toml"
    settings.write_bytes(system.as_notepad_saves(settings.read_text()))
    card.put(settings)
    seconds = list(bradycardia().seconds())
    with (
        closing(Line()) as line,
        closing(Player(line, seconds + seconds[NORMAL_S:] * 10, len(seconds))) as player,
        booted(card, line, "first") as box,
    ):
        before = first_boot(box, player)
    if args.full:
        extras.put_update(card, args.image)
    with closing(Line()) as line, booted(card, line, "second") as box:
        second_boot(box, before, player.played)
        if args.full:
            with closing(Player(line, seconds * 10)):
                extras.check_kiosk(box, args.folder / "kiosk.png")
                extras.check_doctor(box)
            extras.check_update(box)
    print(f"{len(report.passed)} passed, {len(report.failed)} failed")
    return 1 if report.failed else 0


if __name__ == "__main__":
    sys.exit(main())
