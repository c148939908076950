"""Properties 6 and 7 of docs/patients.md: holds the record against what really happened at the bed."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from msgspec.structs import replace

from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.findings import Event
from ctg_edge.domain.follower import Follower, Move
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Case, Entry, Remark
from ctg_edge.domain.trace import Second
from ctg_edge.offline import analyze
from ctg_edge.store.reader import Reader, StoredCase
from soak.simulated import models

TAGS = 1 << 16
"""A second carries its number in its status word, which has room for so many."""
NOISE_S = 5
_APART_S = 10**7


@dataclass
class Truth:
    """What the bed knows and the box does not. A place is the number of the next second that the monitor sends."""

    seconds: list[Second] = field(default_factory=list)
    whose: list[int | None] = field(default_factory=list)
    """For each second: the woman, if it has a heart rate."""
    notes: dict[str, int] = field(default_factory=dict)
    """Each note's text, which is unique, and its woman."""
    ends: set[int] = field(default_factory=set)
    """The places at which a case was ended."""
    breaks: list[list] = field(default_factory=list)
    """Each question's place and its answer: "same", "new" or None."""


class Witness(Follower):
    """Hears each alarm, on one clock that runs through a split."""

    def __init__(self) -> None:
        self.origins: dict[str, int] = {}
        self.alarms: dict[tuple, tuple] = {}
        self.acknowledgements: set[tuple] = set()
        self.questions = 0
        self._case_id = ""

    def open_case(self, case: Case) -> None:
        self._case_id = case.id
        self.origins.setdefault(case.id, _APART_S * (len(self.origins) + 1))

    def split_case(self, move: Move) -> None:
        self.origins[move.case.id] = self.origins[self._case_id] + move.first_s
        self._case_id = move.case.id

    def add_entry(self, entry: Entry) -> None:
        if isinstance(entry, Alarm):
            key, course = self.place(entry, self._case_id)
            self.alarms[key] = course
            self.acknowledgements |= {(*key[:3], t_s) for t_s in course[1]}
        elif isinstance(entry, Remark):
            self.questions += entry.is_question

    def place(self, alarm: Alarm, case_id: str) -> tuple[tuple, tuple]:
        """What tells it from any other, and its course."""
        origin_s = self.origins[case_id]
        moved = alarm.moved(origin_s)
        # One that goes on from the last case begins at 0, and may begin at the very same time in that one.
        key = (alarm.id, alarm.fetus, alarm.priority, moved.start_s, "" if alarm.start_s else case_id)
        return key, (moved.end_s, moved.acknowledgements_s)

    def stored(self, reader: Reader) -> list[tuple[tuple, tuple]]:
        return [self.place(alarm, case.id) for case in reader.cases() for alarm in reader.alarms(case.id)]


def check_seconds_and_notes(reader: Reader, truth: Truth) -> None:
    """Each is in exactly one case, no case has two women, and a case begins only where it should."""
    place, notes = 0, Counter()
    spans: dict[range, StoredCase] = {}
    for case in reader.cases():
        stored = [second for _, second in reader.seconds(case.id)]
        if stored:
            place = _skip_dropped(truth, place, stored[0].status)
            spans[range(place, place + len(stored))] = case
        sent = truth.seconds[place : place + len(stored)]
        assert len(sent) == len(stored), f"6: case {case.id} has seconds that were never sent"
        for was_sent, kept in zip(sent, stored, strict=True):
            same = kept == was_sent or (not any(was_sent.mhr.bpm) and replace(kept, mhr=was_sent.mhr) == was_sent)
            assert same, f"6: case {case.id} has {kept} in place of {was_sent}"
        heard = Counter(truth.whose[place : place + len(stored)])
        women = {woman for woman, seconds in heard.items() if woman is not None and seconds >= NOISE_S}
        texts = [remark.text for remark in reader.remarks(case.id) if remark.kind in ("note", "marker")]
        notes.update(texts)
        women |= {truth.notes[text] for text in texts} | {int(name) for name in [case.patient.name] if name}
        assert len(women) <= 1 or case.break_end_s is not None, f"6: case {case.id} has women {women}"
        place += len(stored)
    _skip_dropped(truth, place, len(truth.seconds) % TAGS)
    assert notes == Counter(list(truth.notes)), f"6: notes {notes} are stored, and {list(truth.notes)} were made"
    _check_bounds(spans, truth)


def _skip_dropped(truth: Truth, place: int, tag: int) -> int:
    """An hour of empty bed is dropped. Returns the place of the second with this tag."""
    skipped = (tag - place) % TAGS
    heard = Counter(at // 3600 for at, woman in enumerate(truth.whose[place : place + skipped]) if woman is not None)
    assert place + skipped <= len(truth.seconds), f"6: second {tag} is out of order, at {place}"
    assert all(seconds < 2 * NOISE_S for seconds in heard.values()), f"6: {skipped} seconds are lost at {place}"
    assert not skipped or place + skipped in truth.ends, f"6: {skipped} seconds are lost at {place}"
    return place + skipped


def _check_bounds(spans: dict[range, StoredCase], truth: Truth) -> None:
    for span, case in spans.items():
        place = span.start
        answers = {answer for at, answer in truth.breaks if at == place}
        assert not place or place in truth.ends or answers - {"same"}, f"6: {case.id} begins for no reason at {place}"
        assert None in answers or not case.unconfirmed, f"6: {case.id} is called unconfirmed"
        if place and place not in truth.ends and answers == {None} and not case.patient.name:
            assert case.unconfirmed, f"6: {case.id} does not say that nobody confirmed it"
    for place in truth.ends | {at for at, answer in truth.breaks if answer == "new"}:
        inside = [case.id for span, case in spans.items() if place in span[1:]]
        assert not inside, f"6: {inside} runs on past {place}"


def check_alarms(reader: Reader, witness: Witness) -> None:
    """Each is stored once, as it last stood, in the case during which it began. No acknowledgement is lost."""
    cases = reader.cases()
    stored = witness.stored(reader)
    gone = {witness.origins[case_id] for case_id in witness.origins.keys() - {case.id for case in cases}}

    def is_kept(t_s: int, case_id: str = "") -> bool:
        origin_s = witness.origins[case_id] if case_id else max(s for s in witness.origins.values() if s < t_s)
        return origin_s not in gone

    expected = {key: course for key, course in witness.alarms.items() if is_kept(*key[3:])}
    assert len(dict(stored)) == len(stored), f"6: an alarm is stored twice: {stored}"
    assert dict(stored) == expected, f"6: alarms differ: {set(stored) ^ set(expected.items())}"
    kept = {(*key[:3], t_s) for key, (_, times_s) in stored for t_s in times_s}
    lost = {one for one in witness.acknowledgements - kept if is_kept(one[3] + 1)}
    assert not lost, f"6: acknowledgements are lost: {lost}"
    for case, following in pairwise(cases):
        length_s = witness.origins[following.id] - witness.origins[case.id]
        late = [alarm for alarm in reader.alarms(case.id) if alarm.start_s > length_s >= 0]
        assert not late, f"6: {case.id} has the next case's {late}"


def check_events(reader: Reader, settings: Settings, thoroughly: bool) -> int:
    """Returns how many closed cases were compared. `thoroughly` is through `analyze` itself, which is slower."""
    compared = 0
    for case in reader.cases():
        if case.is_open or not case.end_s:
            continue
        assert case.events_final, f"7: {case.id} is not final"
        minutes_s = {minute.t_s for minute in reader.trends(case.id)}
        assert minutes_s >= set(range(60, case.end_s + 1, 60)), f"7: {case.id} lacks minutes"
        chosen = {remark.t_s: remark.data["twins"] for remark in reader.remarks(case.id) if "twins" in remark.data}
        recording = reader.recording(case.id)
        if thoroughly and not chosen:
            expected = analyze(recording, settings, models()).events
        else:
            expected = _events(recording.seconds(), settings, chosen)
        stored = reader.events(case.id)
        assert Counter(stored) == Counter(expected), f"7: {case.id} differs in {set(stored) ^ set(expected)}"
        compared += 1
    return compared


def _events(seconds, settings: Settings, twins_chosen: dict[int, bool]) -> list[Event]:
    engine = Engine(settings.analysis, models())
    events: list[Event] = []
    for t_s, second in enumerate(seconds):
        if t_s in twins_chosen:
            engine.set_twins(twins_chosen[t_s])
        events += engine.step(second).final
        if engine.t_s % 60 == 0:
            events += engine.review()
    return [*events, *engine.finish()]
