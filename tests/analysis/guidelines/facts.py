"""The facts of a normal trace an hour in, to be changed one at a time."""

from ctg_edge.domain.facts import Facts, Pairing
from ctg_edge.domain.findings import Event

NORMAL = {
    "fetus": 1,
    "t_s": 3600,
    "watched_s": 3600,
    "signal_share": 1.0,
    "recent_signal_s": 120,
    "baseline_bpm": 140,
    "variability_bpm": 12,
    "under_normal_s": 0,
    "rise_in_hour_bpm": 0,
    "baseline_fall_bpm": 0,
    "minute_widths_bpm": [12] * 10,
    "longest_deceleration_s": 0,
    "pairing": Pairing(6, []),
    "concerning_s": 0,
    "repetitive_concerning_s": 0,
    "contractions_in_10_min": 3,
    "long_contraction_s": 0,
}


def facts(**changes):
    return Facts(**NORMAL | changes)


def one(kind):
    """A single deceleration, a minute ago."""
    return Pairing(6, [(Event("deceleration", 1, 3490, 3540, None, 3515, 25, kind), {3490})])
