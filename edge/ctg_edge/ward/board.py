"""All the beds. The subscriber's thread writes here, and the page's server reads."""

import logging
import re
import threading
import time
from collections.abc import Callable
from typing import Any

import msgspec

from ctg_edge.uplink.mqtt.payloads import MOST_BYTES, Bulletin, Presence, Sheet, bed_key
from ctg_edge.ward.bed import QUIET_S, Bed
from ctg_edge.ward.roster import Roster
from ctg_edge.words import Translate, in_english

log = logging.getLogger(__name__)

MOST_BEDS = 500

Seen = dict[str, object]
"""By key, how each bed stood when a viewer was last told of it."""


class Board:
    def __init__(
        self, roster: Roster, translate: Translate = in_english, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.broker_problem: str | None = None
        self.lacking_sheets: dict[str, None] = {}
        """The beds whose retained sheets are to be asked for, in order."""
        self._forgotten = roster.forgotten
        self._translate = translate
        self._clock = clock
        self._lock = threading.Lock()
        self._beds = {key: Bed(key, name, clock()) for key, name in roster.beds.items()}
        self._asked: set[str] = set()
        self._connect_by: float | None = clock() + QUIET_S

    @property
    def broker_lost(self) -> bool:
        return self.broker_problem is not None or (self._connect_by is not None and self._clock() > self._connect_by)

    def connected(self) -> None:
        self.broker_problem = self._connect_by = None
        self._asked.clear()

    def roster(self) -> Roster:
        with self._lock:
            return Roster({key: bed.name for key, bed in self._beds.items()}, self._forgotten - self._beds.keys())

    def take(self, topic: str, payload: bytes, retained: bool) -> None:
        """A message from the broker. One that cannot be read marks its own bed, and no more."""
        _, key, kind, *_ = (*topic.split("/"), "", "")
        with self._lock:
            try:
                if len(payload) > MOST_BYTES:
                    raise ValueError(f"over {MOST_BYTES} bytes")
                if kind == "state" and not retained:
                    self._take_bulletin(key, msgspec.json.decode(payload, type=Bulletin))
                elif kind == "presence" and payload:
                    self._take_presence(key, msgspec.json.decode(payload, type=Presence), retained)
                elif kind == "sheet" and payload and key in self._beds:
                    sheet = msgspec.json.decode(payload, type=Sheet)
                    sheet.unpacked_rows()
                    self._beds[key].keep(sheet)
            except (ValueError, RecursionError) as error:
                if bed := self._beds.get(key):
                    if bed.trouble(self._clock(), False) != "bed_unreadable":
                        log.warning("%r: unreadable message: %.200r", topic, str(error))
                    bed.garble(self._clock())

    def views(self, seen: Seen | None = None) -> list[dict[str, Any]]:
        """Of the beds that have changed since `seen`, which is brought up to date. "Room 2" comes before "Room 10"."""
        seen = {} if seen is None else seen
        changed = []
        with self._lock:
            now, lost = self._clock(), self.broker_lost
            for key, bed in self._beds.items():
                standing = (bed.revision, bed.trouble(now, lost), bed.is_online(now, lost))
                if seen.get(key) != standing:
                    seen[key] = standing
                    changed.append(bed.view(now, lost, self._translate))
        return sorted(changed, key=lambda view: re.sub(r"\d+", lambda digits: digits[0].zfill(9), view["key"]))

    def sheet(self, key: str, index: int) -> Sheet | None:
        with self._lock:
            held = self._beds[key].sheet(index) if key in self._beds else None
        return held[1] if held else None

    def _take_bulletin(self, key: str, bulletin: Bulletin) -> None:
        bed = self._admit(key, bulletin.bed)
        case_id = bed.case_id
        bed.hear(bulletin, self._clock())
        if key not in self._asked or bed.case_id != case_id:
            self._asked.add(key)
            self.lacking_sheets[key] = None

    def _take_presence(self, key: str, presence: Presence, retained: bool) -> None:
        if retained and key in self._forgotten:
            return
        bed = self._admit(key, presence.bed)
        if not presence.online and not retained:
            bed.leave()

    def _admit(self, key: str, name: str) -> Bed:
        if not key or bed_key(name) != key:
            raise ValueError(f"it calls itself {name!r}, which is another bed")
        if key not in self._beds:
            if len(self._beds) >= MOST_BEDS:
                raise ValueError("too many beds")
            self._beds[key] = Bed(key, name, self._clock())
        return self._beds[key]
