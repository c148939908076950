"""Live CTG analysis and alarms beside a fetal monitor."""

__version__ = "0.1.0"
