"""What a clinician reads from the strip: baseline, variability, events and contractions."""
