"""The slow parts, which `--full` adds: the doctor, the kiosk and an update."""

import shutil
import subprocess
from pathlib import Path

from image_test.machine import Card, Machine
from image_test.report import check, say, wait_for
from image_test.system import check_listeners

NEXT_VERSION = "99.0-test"


def put_update(card: Card, image: Path) -> None:
    """The image's own bundle under another version."""
    (bundle,) = image.parent.glob("ctg-edge-*-bookworm-arm64.tar.gz")
    name = f"ctg-edge-{NEXT_VERSION}.tar.gz"
    script = f"""
        mkdir next && tar -xzf "$0" -C next --strip-components=1 && echo {NEXT_VERSION} >next/VERSION
        (cd next && sed -i '/ .\\/VERSION$/d' SHA256SUMS && sha256sum ./VERSION >>SHA256SUMS)
        tar -c next | gzip -1 >{name} && sha256sum {name} >{name}.sha256
    """
    subprocess.run(["sh", "-ec", script, bundle], cwd=card.folder, check=True)
    shutil.rmtree(card.folder / "next")
    card.put(card.folder / name, card.folder / f"{name}.sha256")


def check_doctor(box: Machine) -> None:
    report = box.run("setpriv --reuid=ctg-edge --regid=ctg-edge --init-groups env HOME=/tmp ctg-edge doctor")
    check("The doctor finds no fault", report.endswith("No check failed."), f"\n{report}")


def check_kiosk(box: Machine, picture: Path) -> None:
    box.run("systemctl start ctg-edge-kiosk")
    wait_for("the kiosk", lambda: box.run("systemctl show -P StatusText ctg-edge-kiosk") == "The page answers")
    cap = box.run("cat /sys/fs/cgroup/system.slice/ctg-edge-kiosk.service/memory.max; sleep 20")
    check("The kiosk shows the page, under a memory cap", cap.isdigit())
    box.control(f"screendump {picture} -f png")
    say(f"The display is in {picture}")
    check_listeners(box)
    box.run("systemctl stop ctg-edge-kiosk")


def check_update(box: Machine) -> None:
    def outcome(besides: str = "") -> str:
        return wait_for("the updater", lambda: box.run("cat /opt/ctg-edge/last-update 2>&-").replace(besides, ""))

    box.run("systemctl start ctg-edge-update")
    waiting = outcome()
    check("An update passes its self-test, and waits for the open case", "waits for the open case" in waiting, waiting)
    # The box has been asking since it booted.
    for command in ("same_patient", "end_case"):
        box.request("/api/command", {"command": command})
    done = outcome(besides=waiting)
    check("It switches once the case has ended", box.run("cat /opt/ctg-edge/current/VERSION") == NEXT_VERSION, done)
