"""The engine and its analyses. No I/O, no clock, and no memory that grows with the length of a labour."""

ENGINE_VERSION = 1
"""Raised whenever a change alters what a model is given, so that a model trained before it is refused."""
