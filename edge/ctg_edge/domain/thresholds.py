"""The clinical thresholds that more than one part needs. A guideline's own limits are in its file."""

LOWEST_NORMAL_BPM = 110
HIGHEST_NORMAL_BPM = 160
"""The normal range of the baseline, in all three guidelines."""
LOW_BASELINE_BPM = 100
"""A baseline under this is pathological by itself."""
BRADYCARDIA_BPM = 80
"""A rate that stays under this is an emergency, whatever the baseline."""

REDUCED_VARIABILITY_BPM = 5
INCREASED_VARIABILITY_BPM = 25

EVENT_HEIGHT_BPM = 15
EVENT_SHORTEST_S = 15
"""The least acceleration or deceleration."""
MILD_DECELERATION_BPM = 25
DEEP_DECELERATION_BPM = 30
"""A long deceleration that is shallower than the first may be a new baseline; one as deep as the second is not."""
PROLONGED_DECELERATION_S = 180
PATHOLOGICAL_DECELERATION_S = 300
"""One deceleration that lasts longer than this is pathological by itself."""
BASELINE_CHANGE_S = 600
"""A rate that has kept to a new level for this long is the new baseline."""
