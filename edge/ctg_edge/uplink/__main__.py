"""The uplink's process. Standard input brings the settings and then the loop's calls, and its end is the order to stop.

Standard output carries a line twice a second: what is wrong, or nothing.
"""

import contextlib
import os
import pickle
import signal
import sys
import threading
import time
from pathlib import Path

from ctg_edge.domain.follower import Follower
from ctg_edge.uplink.calls import Call
from ctg_edge.uplink.hl7.feeder import Feeder
from ctg_edge.uplink.mqtt.publisher import OUTDATED_S, Publisher
from ctg_edge.words.entries import one_line

REPORT_EVERY_S = 0.5
NICENESS = 5


def _report(links: list[Follower]) -> None:
    with contextlib.suppress(BrokenPipeError):
        while True:
            problems = "; ".join(fault.detail for link in links for fault in link.faults())
            os.write(sys.stdout.fileno(), f"{one_line(problems)}\n".encode())
            time.sleep(REPORT_EVERY_S)


def main() -> None:
    # A service manager signals both processes at once, and this one must outlast the runtime.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.nice(NICENESS)
    settings, data_dir = pickle.load(sys.stdin.buffer)
    links: list[Follower] = []
    if settings.ward.broker:
        links.append(Publisher(settings, Path(data_dir)))
    if settings.hl7.receiver:
        links.append(Feeder(settings, Path(data_dir) / "uplink"))
    with contextlib.ExitStack() as started:
        for link in links:
            link.start()
            started.callback(link.close)
        threading.Thread(target=_report, args=(links,), daemon=True).start()
        while True:
            try:
                call: Call = pickle.load(sys.stdin.buffer)
            except (EOFError, pickle.UnpicklingError):  # A runtime that is killed may leave half a call.
                return
            outdated = call.method == "publish" and time.monotonic() - call.made_s > OUTDATED_S
            for link in links:
                if not (outdated and isinstance(link, Publisher)):
                    call.make(link)


if __name__ == "__main__":
    main()
