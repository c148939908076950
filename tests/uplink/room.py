"""Stands in for the runtime's loop: it makes the calls that a follower gets."""

from msgspec.structs import replace

from ctg_edge.alarms.attention import highest
from ctg_edge.domain.alarm import Alarm, Priority
from ctg_edge.domain.state import Case, Patient, Rates, State
from ctg_edge.domain.trace import Channel, Second

STARTED_UNIX = 1_800_000_000
"""2027-01-15 08:00:00 UTC."""
ANNA = Patient("Anna Berg", "H-123")
FALL = Alarm("bradycardia", "physiological", Priority.MEDIUM, 1, 0, text="Fetal heart rate under 80 bpm")


def second(fhr=140.0, mhr=80.0, fhr2=0.0):
    return Second(Channel((fhr,) * 4), Channel((fhr2,) * 4), Channel((mhr,) * 4), (20.0,) * 4)


class Room:
    def __init__(self, follower, **state):
        self.follower = follower
        self.begin("case-1", **state)

    def begin(self, case_id, started_unix=STARTED_UNIX, synthetic=False, **state):
        self.state = State(case=Case(case_id, started_unix, synthetic), receiving=True, standby=False, **state)
        self.follower.open_case(self.state.case)

    def play(self, count, each=None, publishing=True):
        each = each or second()
        for _ in range(count):
            self.follower.add_second(self.state.t_s, each)
            self.state = replace(self.state, t_s=self.state.t_s + 1, rates=Rates(each.fhr1.bpm[0]))
            if publishing:
                self.set()

    def set(self, **changes):
        self.state = replace(self.state, **changes)
        self.follower.publish(self.state)

    def alarm(self, *changed, shown):
        for alarm in changed:
            self.follower.add_entry(alarm)
        self.set(alarms=tuple(shown), audible=highest(alarm for alarm in shown if alarm.sounding))
