"""Publishes one bed to the ward's broker. Nothing queues: whenever the broker can take more, it gets the latest."""

import contextlib
import secrets
import threading
import time
from pathlib import Path

from msgspec.structs import replace

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.follower import Follower
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Entry, State
from ctg_edge.domain.trace import Second
from ctg_edge.errors import InputError
from ctg_edge.store.packing import to_json
from ctg_edge.store.reader import Reader
from ctg_edge.uplink.health import Health, LinkDown, cause_of
from ctg_edge.uplink.mqtt.payloads import ROOT, SHEET_S, SHEETS, Bulletin, CaseLabel, Presence, bed_key
from ctg_edge.uplink.mqtt.session import RETRY_S, Publication, Session
from ctg_edge.uplink.mqtt.sheets import Sheets

POLL_S = 0.1
BULLETIN_EVERY_S = 0.75
"""Under a second, so that each of the monitor's seconds gets its own."""
OUTDATED_S = 2.0
"""A state that has waited this long is not shown to the ward as the present."""
SHEETS_EVERY_S = 10
TAIL_S = SHEETS_EVERY_S + 5
MOST_UNANSWERED = 3
"""So few sheets are under way at once that a bulletin never waits long behind them."""
STEADY_S = 3.0
"""Two boxes with one name throw each other off the broker sooner than this, and neither has then recovered."""
PRESENCE_KEPT_S = 7 * 24 * 3600


class Publisher(Follower):
    def __init__(self, settings: Settings, data_dir: Path | None = None) -> None:
        """From the record in `data_dir` it fetches the part of a case that came before it started."""
        self._bed, self._key = settings.box.bed, bed_key(settings.box.bed)
        ward = settings.ward
        self._settings = replace(ward, username=ward.username or (self._key if ward.password else ""))
        self._data_dir = data_dir
        self._sender = secrets.token_hex(8)
        self._health = Health("Ward broker")
        self._lock = threading.Lock()
        self._latest: tuple[State, float] | None = None
        self._sheets: Sheets | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name="publisher", daemon=True)

    def start(self) -> None:
        self._health.expect("no answer")
        self._thread.start()

    def open_case(self, case: Case) -> None:
        if self._sheets is None or self._sheets.case_id != case.id:
            self._sheets = Sheets(case.id, self._settings.send_names)
            if self._data_dir:
                threading.Thread(target=self._recall, args=(self._sheets, self._data_dir), daemon=True).start()

    def add_second(self, t_s: int, second: Second) -> None:
        with self._lock:
            if self._sheets:
                self._sheets.add_second(t_s, second)

    def add_entry(self, entry: Entry) -> None:
        with self._lock:
            if self._sheets:
                self._sheets.add_entry(entry)

    def close_case(self, end_s: int) -> None:
        self._sheets = None

    def publish(self, state: State) -> None:
        if state.case:
            self.open_case(state.case)  # This process may have started after the case did.
        self._latest = (state, time.monotonic())

    def faults(self) -> list[Condition]:
        return [Condition("uplink_failed", detail=problem)] if (problem := self._health.problem) else []

    def close(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(5 * POLL_S)

    def _recall(self, sheets: Sheets, data_dir: Path) -> None:
        """A record that cannot be read has its own alarm in the room, and only leaves the ward's strip short."""
        reader = Reader(data_dir)
        with contextlib.suppress(InputError):
            time.sleep(RETRY_S)  # By then the record holds the seconds that went to the process before this one.
            end_s = reader.case(sheets.case_id).end_s
            for from_s in range(end_s - end_s % SHEET_S, max(end_s - SHEETS * SHEET_S, -1), -SHEET_S):
                span = (sheets.case_id, from_s, from_s + SHEET_S)
                seconds = reader.seconds(*span)
                entries: list[Entry] = [*reader.events(*span), *reader.trends(*span), *reader.remarks(*span)]
                with self._lock:
                    for t_s, second in seconds:
                        sheets.add_second(t_s, second)
                    for entry in entries:
                        sheets.add_entry(entry)

    def _keep_connected(self) -> None:
        while not self._stopping.is_set():
            try:
                if not self._key:
                    raise LinkDown("the bed has no name; set bed under [box]")
                with Session(self._key).connected(self._settings, will=self._presence(online=False)) as session:
                    session.publish(self._presence(online=True))
                    self._serve(session)
            except Exception as error:
                self._health.fail(cause_of(error))
                self._stopping.wait(RETRY_S)

    def _serve(self, session: Session) -> None:
        steady_from_s = time.monotonic() + STEADY_S
        told: State | None = None
        told_s, told_number = 0.0, None
        backlog = _SheetBacklog()
        while not self._stopping.is_set():
            session.poll(POLL_S)
            now = time.monotonic()
            if now > steady_from_s and now - min(session.unanswered.values(), default=now) < RETRY_S:
                self._health.recover()
            # Only a new state is published, so a loop that has frozen shows in the ward as silence.
            state, at_s = self._latest or (None, 0.0)
            due = at_s - told_s >= BULLETIN_EVERY_S or _gist(state) != _gist(told)
            if state and due and now - at_s < OUTDATED_S and told_number not in session.unanswered:
                told_number = session.publish(self._publication("state", self._bulletin(state, at_s)))
                told, told_s = state, at_s
            # A view keeps only the sheets of the case that it was last told of.
            sheets = self._sheets
            if told and (told.case and told.case.id) == (sheets and sheets.case_id):
                with self._lock:
                    backlog.update(sheets, told.t_s, now)
                while backlog.indexes and len(session.unanswered) < MOST_UNANSWERED:
                    session.publish(self._sheet(sheets, backlog.pop()))

    def _bulletin(self, state: State, at_s: float) -> Bulletin:
        case, sheets = state.case, self._sheets
        with self._lock:
            tail = sheets.rows(state.t_s - TAIL_S, state.t_s) if case and sheets and sheets.case_id == case.id else b""
        return Bulletin(
            bed=self._bed,
            sender=self._sender,
            sent_s=round(at_s, 3),
            case=CaseLabel(case.id, case.started_unix, case.synthetic) if case else None,
            t_s=state.t_s,
            alarms=state.alarms,
            audible=state.audible,
            audio_pause_s=state.audio_pause_s,
            monitoring_pause_s=state.monitoring_pause_s,
            rates=state.rates,
            minutes=tuple(replace(minute, analyses={}, reference=None) for minute in state.minutes),
            provisional=state.provisional,
            limits=state.limits,
            receiving=state.receiving,
            standby=state.standby,
            twins=state.twins,
            false_signal=state.false_signal,
            ask_same_patient=state.ask_same_patient,
            patient=state.patient if self._settings.send_names and not state.ask_same_patient else None,
            tail=tail,
        )

    def _sheet(self, sheets: Sheets | None, index: int) -> Publication:
        """An empty payload wipes what an earlier case left on that topic."""
        with self._lock:
            sheet = sheets and sheets.sheet(index)
        return self._publication(f"sheet/{index % SHEETS}", sheet, retain_s=SHEETS * SHEET_S)

    def _presence(self, online: bool) -> Publication:
        return self._publication("presence", Presence(self._bed, online), retain_s=PRESENCE_KEPT_S)

    def _publication(self, topic: str, body: object, retain_s: int = 0) -> Publication:
        return Publication(f"{ROOT}/{self._key}/{topic}", b"" if body is None else to_json(body).encode(), retain_s)


def _gist(state: State | None) -> object:
    """What the ward must learn at once."""
    return state and (state.alarms, state.audible, state.case)


class _SheetBacklog:
    """The sheets that one connection has yet to publish. At first, and for each new case, that is all of them."""

    def __init__(self) -> None:
        self.indexes: set[int] = set()
        self._sheets: Sheets | None = None
        self._taken: tuple[int, float] | None = None

    def update(self, sheets: Sheets | None, t_s: int, now: float) -> None:
        """The sheet under the pen changes every second, so it is taken only now and then."""
        newest = t_s // SHEET_S
        older_changed = sheets is not None and min(sheets.changed, default=newest) < newest
        if self._taken is None or sheets is not self._sheets:
            self._sheets, self.indexes = sheets, set(range(newest - SHEETS + 1, newest + 1))
        elif not older_changed and max(t_s - self._taken[0], now - self._taken[1]) < SHEETS_EVERY_S:
            return
        self._taken = (t_s, now)
        if sheets:
            self.indexes |= sheets.changed
            sheets.changed = set()
        # An older sheet would overwrite the newer one that shares its topic.
        oldest = max(self.indexes, default=0) - SHEETS + 1
        self.indexes = {index for index in self.indexes if index >= oldest}

    def pop(self) -> int:
        """The newest first."""
        self.indexes.remove(newest := max(self.indexes))
        return newest
