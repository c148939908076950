import time
from contextlib import closing

import pytest

from ctg_edge.appliance import __main__ as questions
from ctg_edge.appliance import runtime_state
from ctg_edge.appliance.__main__ import RECENT_S, case_is_open, comes_up
from ctg_edge.domain.settings import ScreenSettings, Settings, StoreSettings
from ctg_edge.domain.state import Case, State
from ctg_edge.domain.trace import Second
from ctg_edge.store.recorder import Store

CASE = Case("case", 0)


@pytest.mark.parametrize(
    ("state", "is_open"), [(State(), False), (State(case=CASE), False), (State(case=CASE, standby=False), True)]
)
def test_a_case_is_open_once_a_fetal_rate_has_been_seen(served, tmp_path, state, is_open):
    served.screen.publish(state)
    assert case_is_open(served.settings, tmp_path) is is_open


def test_with_no_runtime_a_case_counts_while_it_is_recent(tmp_path, monkeypatch):
    settings = Settings(screen=ScreenSettings("127.0.0.1:0"))
    monkeypatch.setattr(runtime_state, "FALLBACK", settings.screen)
    assert not case_is_open(settings, tmp_path)
    with closing(Store(tmp_path, StoreSettings())) as store:
        store.open_case(CASE)
        store.add_second(0, Second())
    assert case_is_open(settings, tmp_path)
    later = time.time() + RECENT_S + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert not case_is_open(settings, tmp_path)


@pytest.mark.parametrize(
    ("analysis", "annunciator", "is_up"),
    [("running", True, True), ("running", False, False), ("starting", True, False), ("unavailable", True, False)],
)
def test_a_release_is_up_when_the_analysis_and_the_annunciator_are(
    served, tmp_path, monkeypatch, analysis, annunciator, is_up
):
    monkeypatch.setattr(questions, "ask_status", lambda address: annunciator)
    served.screen.publish(State(analysis=analysis))
    assert comes_up(served.settings, tmp_path, 60 if is_up else 0.5) is is_up
