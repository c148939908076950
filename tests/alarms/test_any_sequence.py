"""The promises hold through any sequence of traces, findings, presses and restarts."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from ctg_edge.alarms.table import RULES
from ctg_edge.alarms.table.pattern_rules import PATTERN_RULES
from ctg_edge.domain.alarm import Condition
from tests.alarms.room import UNPLUGGED, Room

DURATIONS_S = st.sampled_from([1, 2, 8, 25, 45, 81, 130, 181, 260, 620])
RATES = st.sampled_from([140, 140, 0, 0, 55, 76, 76, 95, 104, 128, 152, 175, UNPLUGGED])
FINDINGS = st.sampled_from([*(each.id for each in PATTERN_RULES), "prolonged_deceleration"])
FAULTS = st.sampled_from([name for name, each in RULES.items() if each.box_fault])


class AnySequence(RuleBasedStateMachine):
    @initialize(twins=st.booleans(), second_channel=st.booleans())
    def admit(self, twins, second_channel):
        self.room, self.two_channels = Room(twins), twins or second_channel
        self.rates, self.conditions = (140, 150 if self.two_channels else 0, 0), {}
        self.go_on(110)

    @rule(duration_s=DURATIONS_S, one=RATES, two=RATES, mother=st.sampled_from([0, 76, 95, 128]))
    def change_rates(self, duration_s, one, two, mother):
        self.rates = (one, two if self.two_channels else 0, mother)
        self.go_on(duration_s)

    @rule(duration_s=DURATIONS_S)
    def go_on(self, duration_s):
        self.room.play(duration_s, *self.rates, conditions=list(self.conditions.values()))

    @rule(duration_s=DURATIONS_S)
    def cut_the_link(self, duration_s):
        self.room.cut_link(duration_s)

    @rule(name=FINDINGS | FAULTS, twin=st.booleans(), urgent=st.booleans(), duration_s=DURATIONS_S)
    def find_or_lose_a_condition(self, name, twin, urgent, duration_s):
        fetus = None if RULES[name].box_fault else 1 + (twin and self.room.found.twins)
        if self.conditions.pop((name, fetus), None) is None:
            self.conditions[name, fetus] = Condition(name, fetus, RULES[name].delay_s, urgent)
        self.go_on(duration_s)

    @rule()
    def press_the_button(self):
        self.room.acknowledge()

    @rule(count=st.integers(1, 3), late_s=st.sampled_from([0, 1, 3]))
    def touch_the_screen(self, count, late_s):
        seen = [alarm.as_seen for alarm in self.room.shown[:count]]
        self.go_on(late_s)
        self.room.acknowledge(seen)

    @rule()
    def pause_the_audio(self):
        self.room.command(self.room.pipeline.alarms.pause_audio)

    @rule(duration_s=st.sampled_from([60, 300]))
    def pause_monitoring(self, duration_s):
        self.room.command(self.room.pipeline.pause_monitoring, duration_s)

    @rule()
    def restart(self):
        before = self.room.shown
        assert set(self.room.restart().shown) == set(before)


TestAnySequence = AnySequence.TestCase
TestAnySequence.settings = settings(
    max_examples=40, stateful_step_count=25, derandomize=True, deadline=None, database=None
)
