"""Every alarm, as data. Detection only names these; `docs/alarms.md` is generated from them."""

from dataclasses import dataclass
from typing import Literal

from ctg_edge.domain.alarm import Priority

LOW, MEDIUM, HIGH = Priority.LOW, Priority.MEDIUM, Priority.HIGH


@dataclass(frozen=True, kw_only=True, slots=True)
class Rule:
    id: str
    kind: Literal["physiological", "technical"]
    when: str
    """The condition, for the reference page."""
    text: str
    check: str
    priority: Priority
    delay_s: int = 0
    delay_bounds_s: tuple[int, int] | None = None
    """What a site may set the delay to. None fixes it."""
    rises_to: Priority | None = None
    rise_s: int | None = None
    """How long the condition lasts before the priority rises. Detection may also call it urgent at once."""
    hysteresis_s: int = 0
    """How long the condition must stay away before the alarm ends."""
    remind_s: int | None = None
    """An acknowledged alarm sounds again after this long, if its condition is still there."""
    cause: str = ""
    """Rules with one cause share one alarm: it changes only for a higher priority, and lasts while any holds."""
    yields_to: tuple[str, ...] = ()
    """Causes whose alarm, at the same priority or a higher one, already says this."""
    needs_engine: bool = False

    def __post_init__(self) -> None:
        if not self.cause:
            object.__setattr__(self, "cause", self.id)

    @property
    def latching(self) -> bool:
        """A high-priority alarm stays until it is acknowledged."""
        return HIGH in (self.priority, self.rises_to)


CONFIRM_TEXT = "Low rate, may be maternal: confirm fetal heart"
CONFIRM_CHECK = "Confirm the fetal heart now, by ultrasound or scalp electrode, and take the mother's pulse."
"""These replace a low-rate alarm's own words while the rate looks like the mother's."""

_PHYSIOLOGICAL = (
    Rule(
        id="bradycardia",
        kind="physiological",
        when="The rate on either channel stays under 80 bpm, whether or not it looks like the mother's.",
        text="Fetal heart rate fell under 80 bpm",
        check="Attend now. Check the mother's pulse, position and blood pressure; consider cord prolapse or abruption.",
        priority=MEDIUM,
        delay_s=80,
        delay_bounds_s=(20, 80),
        rises_to=HIGH,
        rise_s=180,
        hysteresis_s=20,
        remind_s=300,
        cause="fall",
    ),
    Rule(
        id="prolonged_deceleration",
        kind="physiological",
        when="One deceleration goes on, 15 bpm or more under the baseline. It is high if it is 30 bpm deep "
        "after 5 min, or under 100 bpm after 10. One under 25 bpm deep, at 110 or more, gets 2 min longer.",
        text="Prolonged deceleration",
        check="Attend now. Check the contractions, oxytocin, and the mother's position and blood pressure.",
        priority=MEDIUM,
        delay_s=180,
        delay_bounds_s=(60, 180),
        rises_to=HIGH,
        hysteresis_s=20,
        remind_s=300,
        cause="fall",
        needs_engine=True,
    ),
    Rule(
        id="low_rate",
        kind="physiological",
        when="The rate on either channel stays under the low limit.",
        text="Fetal heart rate under the low limit",
        check="Check that this is the fetal heart and not the mother's, then review the trace.",
        priority=MEDIUM,
        delay_s=240,
        delay_bounds_s=(10, 300),
        hysteresis_s=20,
        cause="fall",
    ),
    Rule(
        id="high_rate",
        kind="physiological",
        when="The rate on either channel stays over the high limit.",
        text="Fetal heart rate over the high limit",
        check="Check the mother's temperature, pulse, hydration and drugs, then review the trace.",
        priority=MEDIUM,
        delay_s=600,
        delay_bounds_s=(10, 600),
        hysteresis_s=300,
    ),
    Rule(
        id="pathological",
        kind="physiological",
        when="The guideline class is pathological (FIGO) or category III (NICHD), for more than a single deceleration.",
        text="The trace became pathological",
        check="Review the last half hour of trace now, and the reasons beside the class.",
        priority=HIGH,
        hysteresis_s=600,
        yields_to=("fall",),
        needs_engine=True,
    ),
    Rule(
        id="deceleration_burden",
        kind="physiological",
        when="Decelerations have kept the rate 25 bpm under the baseline, on average, over the last 20 minutes.",
        text="Deep decelerations with little recovery",
        check="Review the trace now. Check the contractions and oxytocin; if the mother is pushing, consider a pause.",
        priority=HIGH,
        hysteresis_s=300,
        yields_to=("fall", "pathological"),
        needs_engine=True,
    ),
    Rule(
        id="late_decelerations",
        kind="physiological",
        when="Late or prolonged decelerations come with over half of the contractions.",
        text="Repetitive late decelerations",
        check="Review the trace. Check the contractions, oxytocin, and the mother's position and blood pressure.",
        priority=MEDIUM,
        delay_s=1200,
        delay_bounds_s=(300, 1800),
        hysteresis_s=600,
        yields_to=("pathological", "deceleration_burden"),
        needs_engine=True,
    ),
    Rule(
        id="reduced_variability",
        kind="physiological",
        when="Variability stays under 5 bpm for longer than a fetus usually sleeps.",
        text="Reduced variability",
        check="Review the trace. Check for sedating drugs, and for a response to stimulation.",
        priority=MEDIUM,
        delay_s=2400,
        delay_bounds_s=(600, 3000),
        hysteresis_s=300,
        yields_to=("pathological",),
        needs_engine=True,
    ),
    Rule(
        id="increased_variability",
        kind="physiological",
        when="Variability stays over 25 bpm.",
        text="Increased variability",
        check="Review the trace. Check the signal quality and the contractions.",
        priority=MEDIUM,
        delay_s=1200,
        delay_bounds_s=(300, 1800),
        hysteresis_s=300,
        yields_to=("pathological",),
        needs_engine=True,
    ),
    Rule(
        id="sinusoidal",
        kind="physiological",
        when="A smooth, regular wave of 3 to 5 cycles a minute goes on.",
        text="Sinusoidal pattern",
        check="Review the trace. Check for bleeding and recent opioids; consider fetal anaemia.",
        priority=MEDIUM,
        delay_s=900,
        delay_bounds_s=(300, 1800),
        hysteresis_s=300,
        yields_to=("pathological",),
        needs_engine=True,
    ),
    Rule(
        id="tachysystole",
        kind="physiological",
        when="Over five contractions in 10 minutes, in two periods running or as a 30-minute average.",
        text="Too frequent contractions",
        check="Palpate the contractions, and check the oxytocin.",
        priority=LOW,
        hysteresis_s=600,
        needs_engine=True,
    ),
    Rule(
        id="sustained_risk",
        kind="physiological",
        when="The forest's live rule is met.",
        text="Risk score is high",
        check="Review the whole trace. The score is a weak predictor and not a diagnosis.",
        priority=MEDIUM,
        hysteresis_s=600,
        yields_to=("fall", "pathological", "deceleration_burden"),
        needs_engine=True,
    ),
)

_TECHNICAL = (
    Rule(
        id="monitor_fault",
        kind="technical",
        when="The monitor reported a fault in the last 30 s.",
        text="The monitor reported a fault",
        check="Look at the monitor's own display. If it does not restart, change it.",
        priority=MEDIUM,
    ),
    Rule(
        id="link_lost",
        kind="technical",
        when="No data comes from the monitor. It is medium at once if a patient has been seen.",
        text="No data from the monitor",
        check="Check that the monitor is on and its cable is in. Until then this box is not watching.",
        priority=LOW,
        delay_s=5,
        rises_to=MEDIUM,
        hysteresis_s=2,
        yields_to=("monitor_fault",),
    ),
    Rule(
        id="transducer_off",
        kind="technical",
        when="A fetus has no signal, and the monitor says that its transducer is unplugged or inoperative.",
        text="Fetal transducer off",
        check="Plug in or replace the transducer. If monitoring is over, press New patient.",
        priority=MEDIUM,
        delay_s=10,
        delay_bounds_s=(5, 60),
        hysteresis_s=3,
        cause="signal",
        yields_to=("link_lost",),
    ),
    Rule(
        id="signal_lost",
        kind="technical",
        when="A fetus has no signal, or has it for under a third of the time.",
        text="Fetal signal lost",
        check="Find the fetal heart and move the transducer. If monitoring is over, press New patient.",
        priority=LOW,
        delay_s=60,
        delay_bounds_s=(10, 120),
        rises_to=MEDIUM,
        rise_s=600,
        hysteresis_s=3,
        remind_s=300,
        cause="signal",
        yields_to=("link_lost",),
    ),
    Rule(
        id="maternal_coincidence",
        kind="technical",
        when="The fetal rate looks like the mother's, doubled or halved. It is medium at once where it stands in "
        "for a low-rate or high-rate alarm.",
        text="May be the mother's heart: confirm fetal heart",
        check="Take the mother's pulse and find the fetal heart; use ultrasound or a scalp electrode if in doubt.",
        priority=LOW,
        delay_s=60,
        delay_bounds_s=(30, 120),
        rises_to=MEDIUM,
        rise_s=240,
        hysteresis_s=180,
        yields_to=("fall",),
    ),
    Rule(
        id="twin_coincidence",
        kind="technical",
        when="With twins, the two channels carry the same rate.",
        text="Both channels may be on one twin",
        check="Find each twin's heart separately.",
        priority=MEDIUM,
        delay_s=90,
        delay_bounds_s=(30, 180),
        hysteresis_s=30,
    ),
    Rule(
        id="analysis_unavailable",
        kind="technical",
        when="An analysis has failed, or has not started within 10 minutes.",
        text="Analysis unavailable",
        check="Rate and signal alarms still work. Read the trace yourself, and tell the installer.",
        priority=MEDIUM,
    ),
    Rule(
        id="model_unavailable",
        kind="technical",
        when="A model is missing or damaged, does not fit the engine, or cannot be run.",
        text="Model unavailable",
        check="Rule alarms still work. Tell the installer.",
        priority=LOW,
    ),
    Rule(
        id="storage_failing",
        kind="technical",
        when="The record cannot be written.",
        text="The trace may not be saved",
        check="Monitoring goes on. Keep the monitor's paper running, and tell the installer.",
        priority=LOW,
    ),
    Rule(
        id="settings_reset",
        kind="technical",
        when="The settings file is bad, so the defaults are in force.",
        text="Settings reset to defaults",
        check="Check the alarm limits, and tell the installer.",
        priority=MEDIUM,
    ),
    Rule(
        id="annunciator_failed",
        kind="technical",
        when="The sound and lamp process does not answer, or an output that worked has failed.",
        text="Alarm sound or lamp failed",
        check="Keep the screen in sight, and tell the installer.",
        priority=MEDIUM,
    ),
)

RULES = {rule.id: rule for rule in (*_PHYSIOLOGICAL, *_TECHNICAL)}
"""Where two rules with one cause are due at the same priority, the earlier one is named."""
