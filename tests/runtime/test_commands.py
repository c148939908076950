"""How commands lie in the record."""

from typing import get_args

from ctg_edge.domain import commands
from ctg_edge.domain.alarm import SeenAlarm
from ctg_edge.domain.state import Remark
from ctg_edge.runtime.commands import command_of
from tests.runtime.bed import at

FIRST_RELEASE = {
    "acknowledge": set(),
    "pause_audio": set(),
    "resume_audio": set(),
    "same_patient": set(),
    "set_twins": {"twins"},
    "set_limits": {"low_bpm", "high_bpm"},
}
ARGUMENTS = {
    commands.Acknowledge: [(SeenAlarm("bradycardia", 1, 5),)],
    commands.SetTwins: [True],
    commands.SetLimits: [100, 170],
    commands.PauseMonitoring: [5],
    commands.SetPatient: ["Ana"],
    commands.SetVolume: [50],
    commands.ClockSet: [5.0],
}


def test_every_command_is_on_record_in_a_form_that_the_first_release_can_take_up(box):
    """That release gives up on a case whose remark has a `command`, or a field of one, that it does not know."""
    for kind in get_args(commands.Command):
        box.play(at(140, 5))
        box.press(kind(*ARGUMENTS.get(kind, [])))
    remarks = [remark for case in box.reader.cases() for remark in box.reader.remarks(case.id)]
    assert sum(remark.kind in ("action", "marker") for remark in remarks) == len(get_args(commands.Command))
    recorded = {r.data["command"]: r.data.keys() - {"command"} for r in remarks if "command" in r.data}
    assert recorded == FIRST_RELEASE


def test_a_command_from_a_later_release_is_passed_over():
    assert command_of(Remark(0, "action", "", {"act": "not_yet_invented"})) is None
    assert command_of(Remark(0, "action", "", {"act": "pause_monitoring", "minutes": 5})) == commands.PauseMonitoring(5)
