"""A ward with no boxes in it: a broker on loopback, and beds that play a labour. For the demo and the benchmark."""

import getpass
import socket
import subprocess
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from ctg_edge.alarms.attention import highest, in_order
from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.follower import Follower
from ctg_edge.domain.result import Result
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Rates, State
from ctg_edge.domain.trace import Second, mean_rate
from ctg_edge.errors import InputError
from ctg_edge.uplink.mqtt.payloads import bed_key
from ctg_edge.ward.provision import CA_FILE, find_tool, provision

START_S = 20.0


class LocalBroker:
    """Mosquitto on a free port of loopback, as `ward-setup` configures it: with TLS and a login for each bed."""

    def __init__(self, folder: Path, beds: Sequence[str], views: int = 1) -> None:
        self._program = find_tool("mosquitto")
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port: int = free.getsockname()[1]
        provision(folder, "127.0.0.1", self.port, beds, views, bind="127.0.0.1")
        self.folder = folder
        self.view_file = folder / "view-1.toml"
        self._config = folder / "broker" / "mosquitto.conf"
        with self._config.open("a") as config:
            config.write(f"user {getpass.getuser()}\n")  # Nobody else can enter a temporary folder.
        self.start()

    def start(self) -> None:
        log_path = self.folder / "broker.log"
        with log_path.open("w") as log:
            self.process = subprocess.Popen([self._program, "-c", self._config], stdout=log, stderr=log)
        deadline_s = time.monotonic() + START_S
        while " running" not in log_path.read_text().replace("running as", ""):
            if self.process.poll() is not None or time.monotonic() > deadline_s:
                self.close()
                raise InputError(f"Mosquitto did not start: {log_path.read_text().strip()}")
            time.sleep(0.02)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()

    def settings(self, bed: str) -> Settings:
        """That bed's, with the authority's certificate where it lies here."""
        settings = msgspec.toml.decode((self.folder / "beds" / f"{bed_key(bed)}.toml").read_bytes(), type=Settings)
        return replace(settings, ward=replace(settings.ward, ca_file=str(self.folder / CA_FILE)))


def play(follower: Follower, case: Case, seconds: Sequence[Second], result: Result) -> Iterator[State]:
    """Tells the follower a labour that has been analysed, a second at each step, and yields the state to publish."""
    known: defaultdict[int | None, list[Event | Minute]] = defaultdict(list)
    for event in result.events:
        known[event.known_s].append(event)
    for minute in result.minutes:
        known[minute.t_s].append(minute)
    twins = any(minute.fetus == 2 for minute in result.minutes)
    minutes: tuple[Minute, ...] = ()
    follower.open_case(case)
    for t_s, second in enumerate(seconds, 1):
        follower.add_second(t_s - 1, second)
        for entry in (entries := known.get(t_s, [])):
            follower.add_entry(entry)
        minutes = tuple(entry for entry in entries if isinstance(entry, Minute)) or minutes
        alarms = in_order(_as_raised(alarm) for alarm in result.alarms if _stands(alarm, t_s))
        fhr1, fhr2, mhr = (mean_rate(channel.bpm) or None for channel in (second.fhr1, second.fhr2, second.mhr))
        yield State(
            t_s=t_s,
            alarms=alarms,
            minutes=minutes,
            case=case,
            rates=Rates(fhr1, fhr2, mhr, second.toco[-1]),
            receiving=True,
            standby=False,
            twins=twins,
            provisional=tuple(replace(event, known_s=None) for event in result.events if _pending(event, t_s)),
            audible=highest(alarms),
            analysis="running",
        )
    follower.close_case(len(seconds))


def _pending(event: Event, t_s: int) -> bool:
    return event.end_s <= t_s < (event.known_s or 0)


def _stands(alarm: Alarm, t_s: int) -> bool:
    return alarm.start_s <= t_s and (alarm.end_s is None or t_s < alarm.end_s)


def _as_raised(alarm: Alarm) -> Alarm:
    return replace(alarm, end_s=None)
