"""What each alarm says, by its id."""

from ctg_edge.domain.alarm import Condition
from ctg_edge.words import N_, Translate, Wording
from ctg_edge.words.pattern_alarms import PATTERN_WORDS

_RATE_WORDS = {
    "bradycardia": Wording(
        N_("Fetal heart rate fell under 80 bpm"),
        N_("Attend now. Check the mother's pulse, position and blood pressure; consider cord prolapse or abruption."),
    ),
    "prolonged_deceleration": Wording(
        N_("Prolonged deceleration"),
        N_("Attend now. Check the contractions, oxytocin, and the mother's position and blood pressure."),
    ),
    "low_rate": Wording(
        N_("Fetal heart rate under the low limit"),
        N_("Check that this is the fetal heart and not the mother's, then review the trace."),
    ),
    "high_rate": Wording(
        N_("Fetal heart rate over the high limit"),
        N_("Check the mother's temperature, pulse, hydration and drugs, then review the trace."),
    ),
}

_TECHNICAL_WORDS = {
    "monitor_fault": Wording(
        N_("The monitor reported a fault"),
        N_("Look at the monitor's own display. If it does not restart, change it."),
    ),
    "link_lost": Wording(
        N_("No data from the monitor"),
        N_("Check that the monitor is on and its cable is in. Until then this box is not watching."),
    ),
    "transducer_off": Wording(
        N_("Fetal transducer off"),
        N_("Plug in or replace the transducer. If she is off the monitor, touch Patient to pause or end."),
    ),
    "signal_lost": Wording(
        N_("Fetal signal lost"),
        N_("Find the fetal heart and move the transducer. If she is off the monitor, touch Patient to pause or end."),
    ),
    "maternal_coincidence": Wording(
        N_("May be the mother's heart: confirm fetal heart"),
        N_("Take the mother's pulse and find the fetal heart; use ultrasound or a scalp electrode if in doubt."),
    ),
    "twin_coincidence": Wording(
        N_("Both channels may be on one twin"),
        N_("Find each twin's heart separately."),
    ),
    "analysis_unavailable": Wording(
        N_("Analysis unavailable"),
        N_("Rate and signal alarms still work. Read the trace yourself, and tell the installer."),
    ),
    "model_unavailable": Wording(
        N_("Model unavailable"),
        N_("Rule alarms still work. Tell the installer."),
    ),
    "storage_failing": Wording(
        N_("The trace may not be saved"),
        N_("Monitoring goes on. Keep the monitor's paper running, and tell the installer."),
    ),
    "settings_reset": Wording(
        N_("A setting is wrong"),
        N_("The box is running without it. Check the alarm limits, and tell the installer."),
    ),
    "annunciator_failed": Wording(
        N_("Alarm sound or lamp failed"),
        N_("Keep the screen in sight, and tell the installer."),
    ),
    "uplink_failed": Wording(
        N_("Hospital link failed"),
        N_("Alarms still sound in this room, but may not reach the ward's screen or the hospital's record. Tell IT."),
    ),
}

ALARM_WORDS = _RATE_WORDS | PATTERN_WORDS | _TECHNICAL_WORDS

MAY_BE_MATERNAL = Wording(
    N_("Low rate, may be maternal: confirm fetal heart"),
    N_("Attend now. Confirm the fetal heart, by ultrasound or scalp electrode, and take the mother's pulse."),
)
"""It replaces a low-rate alarm's own words while the rate looks like the mother's."""

SPECIAL_WORDS = {
    "low_baseline": Wording(N_("The baseline is low"), _RATE_WORDS["low_rate"].check),
    "lost_in_fall": Wording(
        N_("Rate fell, then signal lost: find fetal heart"),
        N_("Attend now. The rate was low when it was last seen, and has not been seen to recover."),
    ),
    "unsteady": Wording(
        N_("Signal is not steady: confirm fetal heart"),
        N_("The fetal signal has been coming and going. Move the transducer, and check that it is not on the mother."),
    ),
    "pause_over": Wording(
        N_("The pause is over, and there is no fetal rate"),
        N_("Put the mother back on the monitor and find the fetal heart, or pause again."),
    ),
}
"""By `Condition.wording`: what an alarm says when its rule's own words would not be the whole truth."""


def word_alarm(condition: Condition, translate: Translate) -> Wording:
    if condition.may_be_maternal:
        return Wording(*map(translate, MAY_BE_MATERNAL))
    text, check = map(translate, SPECIAL_WORDS[condition.wording] if condition.wording else ALARM_WORDS[condition.id])
    return Wording(text, f"{check} ({condition.detail.rstrip('.')})" if condition.detail else check)
