"""A stand-in fetal monitor, and synthetic labours for it to play."""
