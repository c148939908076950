"""The table of alarms, the detection of their conditions, and their life cycle. Plain Python, and no I/O."""
