"""Trains and scores the detector of false signal."""
