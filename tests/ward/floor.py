"""Beds that keep publishing, and the ward view as its own process."""

import json
import subprocess
import sys
import threading
import urllib.request

from msgspec.structs import replace

from ctg_edge.uplink.mqtt.publisher import Publisher
from tests.uplink.room import Room

BEDS = ("Room 2", "Room 10")


class LiveBed:
    """The real publisher. While `beating`, its room's state is published again and again, as the loop would."""

    def __init__(self, settings, data_dir=None, ward=None, **state):
        self.publisher = Publisher(replace(settings, ward=replace(settings.ward, **(ward or {}))), data_dir)
        self.room = Room(self.publisher, **state)
        self.beating = True
        self._stopping = threading.Event()
        self.publisher.start()
        threading.Thread(target=self._beat, daemon=True).start()

    @property
    def problem(self):
        return "".join(fault.detail for fault in self.publisher.faults())

    def close(self):
        self._stopping.set()
        self.publisher.close()

    def _beat(self):
        while not self._stopping.wait(0.2):
            if self.beating:
                self.publisher.publish(self.room.state)


class View:
    def __init__(self, data_dir, *flags):
        command = [sys.executable, "-m", "ctg_edge", "ward", "--http", "127.0.0.1:0", "--data-dir", data_dir, *flags]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.url = self.process.stdout.readline().split()[-1]

    def get(self, path, method="GET", **headers):
        with urllib.request.urlopen(urllib.request.Request(self.url + path, None, headers, method=method)) as response:
            return json.load(response)

    def bed(self, name):
        return next(bed for bed in self.get("/api/beds") if bed["bed"] == name)

    def summary(self):
        """By name: whether it is online, and the ids of its alarms."""
        return {bed["bed"]: (bed["online"], *(alarm["id"] for alarm in bed["alarms"])) for bed in self.get("/api/beds")}

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
