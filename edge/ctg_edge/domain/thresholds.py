"""The clinical thresholds that more than one part needs. A guideline's own limits are in its file."""

LOWEST_NORMAL_BPM = 110
HIGHEST_NORMAL_BPM = 160
"""The normal range of the baseline, in all three guidelines."""
LOW_BASELINE_BPM = 100
"""A baseline under this is pathological by itself."""
BRADYCARDIA_BPM = 80
"""A rate that stays under this is an emergency, whatever the baseline."""
SAME_HEART_BPM = 5
"""Two rates this close may come from one heart."""
SOMEBODY_S = 5
"""Fewer seconds of heart rate than this may be noise from an empty bed."""

REDUCED_VARIABILITY_BPM = 5
INCREASED_VARIABILITY_BPM = 25
SETTLED_REDUCED_S = 10 * 60
"""A trace is read 10 minutes at a time, so a shorter spell is not yet its variability."""
LONGEST_SLEEP_S = 50 * 60
"""Variability that stays reduced for longer is pathological."""

EVENT_HEIGHT_BPM = 15
EVENT_SHORTEST_S = 15
"""The least acceleration or deceleration."""
REACTIVE_ACCELERATIONS = 2
"""So many in 20 minutes make a trace reactive."""
MILD_DECELERATION_BPM = 25
DEEP_DECELERATION_BPM = 30
"""A long deceleration that is shallower than the first may be a new baseline; one as deep as the second is not."""
HEALTHY_RATE_BPM = 120
COLLAPSE_BPM = 40
"""A fall that rests at the first or above is most likely a new baseline, unless it is as deep as the second."""
PROLONGED_DECELERATION_S = 180
NICHD_PROLONGED_S = 120
PATHOLOGICAL_DECELERATION_S = 300
"""One deceleration that lasts longer than this is pathological by itself."""
BASELINE_CHANGE_S = 600
"""A rate that has kept to a new level for this long is the new baseline."""
BASELINE_RISE_BPM = 20
"""A rise by this much from the labour's own reference matters, even inside the normal range."""

REPETITIVE_LIMIT_S = 30 * 60
FLAT_REPETITIVE_LIMIT_S = 20 * 60
"""Repetitive late or severe decelerations are pathological after the first, or the second if variability is reduced."""
NOTABLE_STRAIN_BPM = 3.0
SEVERE_STRAIN_BPM = 20.0
"""See `analysis/patterns/strain.py`. Obstetricians mostly call a trace suspicious from the first."""

LONG_CONTRACTION_S = 200
"""Twice as long as an ordinary contraction."""
