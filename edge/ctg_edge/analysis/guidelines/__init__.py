"""The table of guidelines. Each takes the facts of a trace and gives its signs; they are never mixed."""

from ctg_edge.analysis.guidelines import figo, nice, nichd

GUIDELINES = {
    "figo": figo.GUIDELINE,
    "nice": nice.GUIDELINE,
    "nichd": nichd.GUIDELINE,
}
"""By the name that `[analysis] guideline` takes."""
