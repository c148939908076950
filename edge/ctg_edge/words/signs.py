"""The reasons beside a class: a sentence for each sign that a guideline can give."""

from ctg_edge.domain.facts import Say, Sign
from ctg_edge.words import N_, Translate

SIGN_WORDS = {
    "analysis_failed": N_("The analysis has failed"),
    "no_recent_signal": N_("Little or no signal in the last {minutes} min"),
    "short_trace": N_("Less than {minutes} min of trace"),
    "little_signal": N_("Signal in only {percent}% of the last {minutes} min"),
    "baseline": N_("Baseline {bpm} bpm"),
    "baseline_unknown": N_("The baseline cannot be determined"),
    "baseline_under": N_("Baseline {bpm} bpm, under {limit}"),
    "baseline_over": N_("Baseline {bpm} bpm, over {limit}"),
    "rate_under": N_("Rate under {limit} bpm"),
    "rate_mostly_under": N_("Rate under {limit} bpm for most of the last {minutes} min"),
    "low_rate": N_("Low rate"),
    "flat_bradycardia": N_("Bradycardia with absent variability"),
    "variability": N_("Variability {bpm} bpm"),
    "variability_passing": N_("Variability {bpm} bpm, but not yet for long"),
    "variability_unknown": N_("Too little baseline to judge the variability"),
    "variability_under": N_("Variability under {limit} bpm"),
    "variability_over": N_("Variability over {limit} bpm"),
    "variability_absent": N_("Absent variability, {bpm} bpm"),
    "variability_minimal": N_("Minimal variability, {bpm} bpm"),
    "variability_marked": N_("Marked variability, {bpm} bpm"),
    "flat_deceleration": N_("Variability under {limit} bpm inside the deceleration"),
    "sinusoidal": N_("Sinusoidal pattern"),
    "one_deceleration": N_("One deceleration"),
    "prolonged_deceleration": N_("Prolonged deceleration"),
    "late_or_variable": N_("A late or variable deceleration"),
    "no_late_or_variable": N_("No late or variable decelerations"),
    "repetitive": N_("Repetitive decelerations"),
    "no_repetitive": N_("No repetitive decelerations"),
    "repetitive_late": N_("Repetitive late or prolonged decelerations"),
    "recurrent": N_("Recurrent late or variable decelerations"),
    "recurrent_flat": N_("Recurrent late or variable decelerations with absent variability"),
    "repetitive_severe": N_("Repetitive decelerations, now deep and long,"),
    "deep_decelerations": N_("Deep decelerations"),
    "late_deceleration": N_("A late deceleration"),
    "concerning": N_("Concerning variable decelerations"),
    "repetitive_concerning": N_("Repetitive concerning variable decelerations"),
    "no_concerning": N_("No late or concerning decelerations"),
    "contractions": N_("{count} contractions in 10 min"),
    "long_contraction": N_("One contraction"),
    "two_ambers": N_("Two or more amber features"),
    "baseline_risen": N_("The baseline has risen by {bpm} bpm"),
    "baseline_fallen": N_("The baseline has fallen by {bpm} bpm"),
    "maternal_pattern": N_("The rate rises with each contraction, as the mother's does"),
    # What has changed since the labour began.
    "baseline_up": N_("Baseline up {bpm} bpm, from {from}"),
    "baseline_down": N_("Baseline down {bpm} bpm, from {from}"),
    "variability_down": N_("Variability down to {bpm} bpm, from {from}"),
    "decelerations_up": N_("In decelerations {percent}% of the time, up from {from}%"),
    "accelerations_gone": N_("No acceleration in the last {minutes} min"),
}
_LASTING = N_("{sign} for {minutes} min")
_EARLIER = N_("{sign}, {minutes} min ago")


def sign_sayer(translate: Translate) -> Say:
    def say(sign: Sign) -> str:
        sentence = translate(SIGN_WORDS[sign.id]).format_map(sign.numbers)
        for frame, time_s in ((_LASTING, sign.lasted_s), (_EARLIER, sign.ago_s)):
            if time_s >= 60:
                sentence = translate(frame).format(sign=sentence, minutes=time_s // 60)
        return sentence

    return say
