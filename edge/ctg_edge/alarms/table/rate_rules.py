"""Alarms for a rate that is too low or too high now."""

from ctg_edge.alarms.table.rule import HIGH, MEDIUM, URGENT_REMINDER_S, Rule
from ctg_edge.domain.thresholds import PROLONGED_DECELERATION_S

RATE_RULES = (
    Rule(
        id="bradycardia",
        kind="physiological",
        when="The rate on either channel stays under 80 bpm, whether or not it looks like the mother's.",
        priority=MEDIUM,
        delay_s=80,
        delay_bounds_s=(20, 80),
        rises_to=HIGH,
        rise_s=180,
        hysteresis_s=20,
        remind_s=URGENT_REMINDER_S,
        relapses=True,
        cause="fall",
    ),
    Rule(
        id="prolonged_deceleration",
        kind="physiological",
        when="One deceleration goes on, 15 bpm or more under the baseline. It is high if it is 30 bpm deep "
        "after 5 min (40 bpm deep, at 120 bpm or more), or under 100 bpm after 10. "
        "One under 25 bpm deep, at 110 or more, gets 2 min longer.",
        priority=MEDIUM,
        delay_s=PROLONGED_DECELERATION_S,
        delay_bounds_s=(60, PROLONGED_DECELERATION_S),
        rises_to=HIGH,
        hysteresis_s=20,
        remind_s=URGENT_REMINDER_S,
        relapses=True,
        cause="fall",
        needs_engine=True,
    ),
    Rule(
        id="low_rate",
        kind="physiological",
        when="The rate on either channel stays under the low limit.",
        priority=MEDIUM,
        delay_s=240,
        delay_bounds_s=(10, 300),
        hysteresis_s=20,
        remind_s=URGENT_REMINDER_S,
        relapses=True,
        cause="fall",
    ),
    Rule(
        id="high_rate",
        kind="physiological",
        when="The rate on either channel stays over the high limit.",
        priority=MEDIUM,
        delay_s=600,
        delay_bounds_s=(10, 600),
        hysteresis_s=300,
    ),
)
