"""What the record says of a user's commands, and of what the box did by itself."""

from ctg_edge.words import N_

ACKNOWLEDGED = N_("Alarms acknowledged")
AUDIO_PAUSED = N_("Audio paused for {seconds} s")
AUDIO_RESUMED = N_("Audio resumed")
SET_TO_TWINS = N_("Set to twins")
SET_TO_ONE = N_("Set to one fetus")
LIMITS_SET = N_("Rate limits set to {low_bpm}–{high_bpm} bpm")
STILL_IN_FORCE = N_("Still in force: {choice}")
MONITORING_PAUSED = N_("Monitoring paused for {minutes} min")
MONITORING_RESUMED = N_("Monitoring resumed")
PAUSE_RAN_OUT = N_("The pause in monitoring ran out")
PATIENT_SET = N_("Patient details changed")
ALARMS_TESTED = N_("Alarms tested")
VOLUME_SET = N_("Volume set to {percent}%")
CLOCK_SET = N_("Clock moved by {seconds} s")

ASKED = N_("Asked whether this is the same patient")
SAME_PATIENT = N_("Confirmed as the same patient")
NEW_PATIENT = N_("Confirmed as a new patient")
CASE_ENDED = N_("Case ended")
KEPT_APART = N_("Patient not confirmed: this trace came after a break, and nobody said whose it is")
RESTARTED = N_("The box restarted")
ANALYSIS_STARTED = N_("Analysis started")
