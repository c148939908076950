"""Analyses a stored trace again from its first second, as `analyze` would, in steps that keep no alarm waiting.

The live engine has not always had exactly the seconds that a case ends up with. It starts afresh after a restart, runs
on while the link is silent, and has seen the next woman by the time that her stretch is moved.
"""

import logging
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from functools import partial
from typing import TypeVar

from msgspec.structs import replace

from ctg_edge.domain.commands import SetTwins
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.trace import GAP, Second
from ctg_edge.pipeline import Analyser
from ctg_edge.runtime.case import OpenCase
from ctg_edge.runtime.catch_up import CatchUp, MakeEngine, analyse
from ctg_edge.runtime.commands import choice_of
from ctg_edge.store.cover import Cover
from ctg_edge.store.packing import unpack_seconds
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.store.recorder import Store

log = logging.getLogger(__name__)

PIECE_S = 3600
"""So much trace is read at once."""

T = TypeVar("T")
Task = Iterator[bool]
"""Each step is at most a minute of trace. It gives True if it did some work, and False if it waits for the disk."""


def settle_closed_cases(store: Store, make_engine: MakeEngine) -> Task:
    """Give each closed case whose events are not final those of its stored trace, and any minutes that it lacks."""
    for case in (yield from _wait(store.read(Reader.cases))):
        if not (case.is_open or case.events_final):
            try:
                yield from _settle(store, make_engine(0), case)
            except Exception:
                log.exception("The events of case %s could not be made final", case.id)


def analyse_long_stretch(store: Store, make_engine: MakeEngine, case: OpenCase, until_s: int) -> Task:
    """For a case that began with more trace than memory holds. This engine then takes the live one's place."""
    assert case.case
    engine = make_engine(0)
    for found in _replay(store, engine, case.case.id, until_s, with_minutes=True):
        case.record(found or ())
        yield found is not None
    while engine.t_s >= case.oldest_s:
        # The live engine goes on recording until the very moment of the change.
        catch_up = CatchUp(case, minute_s=case.t_s, event_s=case.t_s)
        catch_up.engine = engine
        if catch_up.step(make_engine):
            return
        yield True


def _settle(store: Store, engine: Analyser, case: StoredCase) -> Task:
    def read(reader: Reader) -> tuple[Cover, int]:
        return reader.cover(case.id) or Cover(), reader.minute_count(case.id, case.end_s)

    cover, minute_count = yield from _wait(store.read(read))
    events: list[Event] = []
    for found in _replay(store, engine, case.id, case.end_s, with_minutes=minute_count < case.end_s // 60):
        events += (entry for entry in found or () if isinstance(entry, Event))
        if minutes := [entry for entry in found or () if isinstance(entry, Minute)]:
            store.add_minutes(case.id, minutes)
        yield found is not None
    store.settle(case.id, [*events, *engine.finish()], replace(cover, events_final=True))


def _replay(
    store: Store, engine: Analyser, case_id: str, end_s: int, with_minutes: bool
) -> Iterator[list[Event | Minute] | None]:
    """What each minute brings, and None while the disk is awaited."""
    twins = store.read(partial(_twins_chosen, case_id=case_id))
    piece = store.read(partial(Reader.runs, case_id=case_id, from_s=0, to_s=PIECE_S))
    for from_s in range(0, end_s, PIECE_S):
        while not piece.done():
            yield None
        runs, chosen, to_s = piece.result()[::-1], twins.result(), from_s + PIECE_S
        piece = store.read(partial(Reader.runs, case_id=case_id, from_s=to_s, to_s=to_s + PIECE_S))
        seconds: dict[int, Second] = {}
        for minute_s in range(from_s, min(to_s, end_s), 60):
            while runs and runs[-1][0] < minute_s + 60:
                start_s, run = runs.pop()
                seconds.update(enumerate(unpack_seconds(run), start_s))
            found: list[Event | Minute] = []
            for t_s in range(minute_s, min(minute_s + 60, end_s)):
                if t_s in chosen:
                    engine.set_twins(chosen[t_s])
                found += analyse(engine, seconds.pop(t_s, GAP), with_minutes)
            yield found


def _twins_chosen(reader: Reader, case_id: str) -> dict[int, bool]:
    choices = ((remark.t_s, choice_of(remark)) for remark in reader.remarks(case_id))
    return {t_s: choice.twins for t_s, choice in choices if isinstance(choice, SetTwins)}


def _wait(answer: Future[T]) -> Generator[bool, None, T]:
    while not answer.done():
        yield False
    return answer.result()
