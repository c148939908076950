"""The annunciator's loop."""

import select
import signal
import sys
import time
from contextlib import ExitStack

from ctg_edge.annunciator.channel import DatagramChannel, Goodbye, Heartbeat, Query, Status, is_bound
from ctg_edge.annunciator.panel import Panel
from ctg_edge.annunciator.signaller import Signaller
from ctg_edge.annunciator.speaker import Speaker
from ctg_edge.annunciator.watch import Watch
from ctg_edge.domain.settings import AnnunciatorSettings
from ctg_edge.errors import InputError
from ctg_edge.service_manager import notify

BUSY_TICK_S = 0.01
"""Fine enough for the buzzer's 85 ms gaps."""
IDLE_TICK_S = 0.04
"""Often enough to keep the speaker's pipe filled."""


def serve(settings: AnnunciatorSettings, address: bytes, wait_s: float, spawned_by: bytes | None = None) -> None:
    """Signal until stopped. A runtime has `wait_s` to appear; `spawned_by` is the address of one that is the parent."""
    try:
        channel = DatagramChannel(address)
    except OSError as error:
        raise InputError(f"cannot serve this data folder; is an annunciator running already? {error}") from error
    speaker, panel = Speaker(settings), Panel(settings)
    signaller = Signaller(speaker, panel)
    watch = Watch(time.monotonic(), wait_s, spawned_by, is_bound)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        for release in (channel.close, speaker.close, panel.close):
            stack.callback(release)
        notify("READY=1")
        said: list[str] = []
        feed_at = 0.0
        while True:
            now = time.monotonic()
            askers = _listen(channel, watch, signaller, now)
            demand = watch.demand(now)
            if signaller.step(demand, now):
                watch.press(now)
            facts = (speaker.output, panel.output, demand.audible, demand.visible, watch.is_quiet(now))
            for asker, pressed in askers.items():
                channel.send(Status(*facts, pressed), asker)
            said = _say(Status(*facts), said)
            if watch.is_over(now, can_signal=None in (speaker.output.fault, panel.output.fault)):
                return
            if now >= feed_at:
                notify("WATCHDOG=1")
                feed_at = now + 1
            select.select([channel], [], [], BUSY_TICK_S if signaller.is_busy else IDLE_TICK_S)


def _listen(channel: DatagramChannel, watch: Watch, signaller: Signaller, now: float) -> dict[bytes, bool]:
    """Take in what is waiting. Returns who is owed a status, and whether it carries a press of the button."""
    askers: dict[bytes, bool] = {}
    for message, sender in channel.receive():
        match message:
            case Heartbeat():
                askers[sender] = watch.hear(sender, message, now) or askers.get(sender, False)
            case Goodbye():
                watch.part(sender, now)
            case Query():
                askers.setdefault(sender, False)
                if message.self_test:
                    signaller.self_test(now)
    return askers


def _say(status: Status, said: list[str]) -> list[str]:
    """Print each line that has become true."""
    lines = [
        status.sound.fault and f"No sound: {status.sound.fault}",
        status.panel.fault and f"No GPIO: {status.panel.fault}",
        "The runtime is quiet: alarming" if status.runtime_quiet else None,
    ]
    current = [line for line in lines if line]
    for line in current:
        if line not in said:
            print(line, file=sys.stderr, flush=True)
    return current
