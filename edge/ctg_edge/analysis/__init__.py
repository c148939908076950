"""The engine and its analyses. No I/O, no clock, and no memory that grows with the length of a labour."""

ENGINE_VERSION = 2
"""Raised whenever a release changes the value of a feature. `models/corrections.py` then lists which."""
