"""Trains and scores the detector of accelerations and decelerations, on the FHRMA experts' consensus."""
