"""What the scenarios cover, and how a mistake in one is refused."""

from typing import get_args

import pytest

from ctg_edge.alarms.table import RULES
from ctg_edge.domain.trace import Channel, Second
from ctg_edge.link.protocols import series50
from hil_tests.__main__ import main, shipped_scenarios
from hil_tests.box_faults import AnyBoxFault
from hil_tests.line_faults import LineFault
from hil_tests.scenario import HAZARDS, load_scenario
from hil_tests.script import COMMANDS

IN_CI = [scenario for scenario in shipped_scenarios() if not scenario.overnight]


def test_every_alarm_hazard_and_fault_has_a_scenario_in_ci():
    assert {expect.alarm for scenario in IN_CI for expect in scenario.expect} == set(RULES)
    assert {hazard for scenario in IN_CI for hazard in scenario.hazards} == set(HAZARDS)
    assert {type(fault) for scenario in IN_CI for fault in scenario.faults} == set(get_args(LineFault | AnyBoxFault))


def test_every_button_is_pressed_in_ci():
    assert {press.command for scenario in IN_CI for press in scenario.presses} == set(COMMANDS)


def test_ci_has_a_real_time_scenario_and_twenty_stored_timelines():
    assert any(scenario.speed == 1 and scenario.paced and scenario.expect for scenario in IN_CI)
    assert sum(scenario.timeline is not None for scenario in IN_CI) >= 20


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "either a recording or a story"),
        ("story = 'unheard_of'", "no story 'unheard_of'"),
        ("story = 'normal'\nforbids = []", "unknown field `forbids`"),
        ("story = 'normal'\nforbid = ['bradycardya']", "no alarm 'bradycardya'"),
        ("story = 'normal'\nexpect = [{ alarm = 'fire', within_s = 1 }]", "no alarm 'fire'"),
        ("story = 'normal'\nhazards = ['flood']", "no hazard 'flood'"),
        ("story = 'normal'\nfault = [{ kind = 'silence', baud = 300 }]", "unknown field `baud`"),
        ("story = 'normal'\nfault = [{ kind = 'noise', at_s = 9 }]", "noise needs lasts_s"),
        ("recording = 'a.csv'\nread_with = '--hz 4'", "no flag '--hz'"),
        ("recording = 'a.csv'\nread_with = '--rate fast'", "read_with: argument --rate"),
        (
            "story = 'normal'\nfault = [{ kind = 'broken_function', function = 'ctg_edge.a:b_c' }]",
            "no 'ctg_edge.a:b_c'",
        ),
        ("story = 'normal'\nprotocol = 'morse'", "no protocol 'morse'"),
        ("story = 'normal'\npress = [{ at_s = 1, command = 'snooze' }]", "no command 'snooze'"),
        ("story = 'normal'\npress = [{ at_s = 1, command = 'pause_monitoring' }]", "field `minutes`"),
        ("story = 'normal'\npress = [{ at_s = 99999, command = 'mark' }]", "lies past the trace's 5400 s"),
        ("story = 'normal'\nsee = [{ at_s = 1 }]", "nothing to see"),
        ("story = 'normal'\nsee = [{ at_s = 1, state = { twin = true } }]", "no field 'twin'"),
        ("story = 'normal'\nquiet = [{ from_s = 9, to_s = 9 }]", "must end after it begins"),
        ("story = 'normal'\nspan_s = [5000, 6000]", "not within the trace's 5400 s"),
        ("recording = 'gone.csv'", "gone.csv: no such file"),
        ("story = ", "line 2"),
    ],
)
def test_a_mistake_exits_2_and_is_named(tmp_path, capsys, text, words):
    (tmp_path / "mine.toml").write_text(f"title = 'Mine'\n{text}\n")
    assert main([str(tmp_path / "mine.toml")]) == 2
    error = capsys.readouterr().err
    assert "mine.toml" in error and words in error


def test_a_capture_beside_the_scenario_is_its_recording(tmp_path):
    wire = series50.encode(Second(Channel((140, 141, 142, 143))))
    (tmp_path / "ward.cap").write_text(f"# ctg-edge capture series50 1200\n0 < {wire.hex()}\n")
    (tmp_path / "mine.toml").write_text("title = 'Mine'\nrecording = 'ward.cap'\n")
    assert load_scenario(tmp_path / "mine.toml").trace().fhr1.tolist() == [140, 141, 142, 143]


def test_an_ambiguous_recording_is_read_with_the_scenarios_flags(tmp_path):
    (tmp_path / "ward.csv").write_text("Baby one,UC\n140,5\n141,5\n")
    flags = '--rate 2 --column "fhr1=Baby one"'
    (tmp_path / "mine.toml").write_text(f"title = 'Mine'\nrecording = 'ward.csv'\nread_with = '{flags}'\n")
    assert load_scenario(tmp_path / "mine.toml").trace().fhr1.tolist() == [140, 140, 141, 141]


def test_a_span_is_that_part_of_the_recording(tmp_path):
    (tmp_path / "ward.csv").write_text("t,FHR\n0,140\n1,141\n2,142\n3,143\n")
    (tmp_path / "mine.toml").write_text("title = 'Mine'\nrecording = 'ward.csv'\nspan_s = [1, 3]\n")
    assert load_scenario(tmp_path / "mine.toml").trace().fhr1.tolist() == [141] * 4 + [142] * 4


def test_a_sites_own_hazards_are_known_and_reported(tmp_path):
    """The scenario is skipped, so nothing is played."""
    (tmp_path / "mine.toml").write_text(
        "title = 'Mine'\nstory = 'normal'\novernight = true\nhazards = ['H-1', 'H-2']\n"
    )
    (tmp_path / "hazards.toml").write_text("H-1 = 'The pool <floods>'\n")
    (tmp_path / "register.txt").write_text("H-2 = 'A cable trips somebody'\n")
    assert main([str(tmp_path), "--out", str(tmp_path)]) == 2
    assert main([str(tmp_path), "--out", str(tmp_path), "--hazards", str(tmp_path / "register.txt")]) == 0
    page = (tmp_path / "report.html").read_text()
    assert page.index("What ran") < page.index("The pool &lt;floods&gt;") and "A cable trips somebody" in page
