"""What each alarm for a pattern says, by its id."""

from ctg_edge.words import N_, Wording

PATTERN_WORDS = {
    "pathological": Wording(
        N_("The trace became pathological"),
        N_("Review the last half hour of trace now, and the reasons beside the class."),
    ),
    "deceleration_burden": Wording(
        N_("Deep decelerations with little recovery"),
        N_("Review the trace now. Check the contractions and oxytocin; if the mother is pushing, consider a pause."),
    ),
    "severe_decelerations": Wording(
        N_("Severe repetitive decelerations"),
        N_("Review the trace now. Check the contractions, oxytocin and the mother's position; consider the cord."),
    ),
    "late_decelerations": Wording(
        N_("Repetitive late decelerations"),
        N_("Review the trace. Check the contractions, oxytocin, and the mother's position and blood pressure."),
    ),
    "deep_decelerations": Wording(
        N_("Deep decelerations that keep coming"),
        N_("Review the trace. Check the contractions, oxytocin and the mother's position."),
    ),
    "baseline_rise": Wording(
        N_("The baseline has risen in this labour"),
        N_("Compare with the start in Trends. Check the decelerations, and the mother's temperature and pulse."),
    ),
    "reduced_variability": Wording(
        N_("Reduced variability"),
        N_("Review the trace. Check for sedating drugs, and for a response to stimulation."),
    ),
    "increased_variability": Wording(
        N_("Increased variability"),
        N_("Review the trace. Check the signal quality and the contractions."),
    ),
    "sinusoidal": Wording(
        N_("Sinusoidal pattern"),
        N_("Review the trace. Check for bleeding and recent opioids; consider fetal anaemia."),
    ),
    "tachysystole_decelerations": Wording(
        N_("Too frequent contractions, with decelerations"),
        N_("Review the trace now. Palpate the contractions, and check the oxytocin."),
    ),
    "long_contraction": Wording(
        N_("One contraction has lasted over 3 minutes"),
        N_("Palpate the uterus and check the oxytocin. If it is soft, check the toco belt."),
    ),
    "tachysystole": Wording(
        N_("Too frequent contractions"),
        N_("Palpate the contractions, and check the oxytocin."),
    ),
    "sustained_risk": Wording(
        N_("Risk score is high"),
        N_("Review the whole trace. The score is a weak predictor and not a diagnosis."),
    ),
    "maternal_pattern": Wording(
        N_("Rises with contractions: confirm fetal heart"),
        N_(
            "This may be the mother's heart. Take her pulse, and find the fetal heart by ultrasound or scalp electrode."
        ),
    ),
}
