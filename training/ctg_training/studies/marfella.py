"""Marfella's comparison: the quiet spectrum of reactive against non-reactive traces."""

from collections.abc import Sequence

import numpy as np

from ctg_edge.analysis.history import EPOCH_S
from ctg_training.replay import Replay
from ctg_training.risk.text import Figures
from ctg_training.studies.samples import Values, compare, correct, welch

BANDS = {"low": "0–0.2 Hz", "middle": "0.2–0.4 Hz", "high": "0.4–0.8 Hz"}
KEYS = tuple(f"{band}_{key}" for band in BANDS for key in ("peak_bpm2_hz", "peak_hz", "mean_bpm2", "sd_bpm2"))
MOST_MISSING = 0.3
"""Beyond this the engine can call an epoch reactive but never non-reactive, so loss would fall on one side."""
DECILES = np.arange(1, 10) / 10


def reactivity(replays: Sequence[Replay]) -> Figures:
    """The cases are the non-reactive traces."""
    table = np.array([first_epoch(replay) for replay in replays])
    cases, controls = table[table[:, 0] == 0, 1:], table[table[:, 0] == 1, 1:]
    measures = {key: compare(cases[:, column], controls[:, column], welch) for column, key in enumerate(KEYS)}
    for column, own in enumerate(measures.values()):
        for side, values in (("cases", cases[:, column]), ("controls", controls[:, column])):
            own[side]["deciles"] = (
                np.nanquantile(values, DECILES).tolist() if own[side]["n"] else [np.nan] * len(DECILES)
            )
    return {
        "non_reactive": len(cases),
        "reactive": len(controls),
        "without_an_epoch": len(table) - len(cases) - len(controls),
        "measures": measures,
        "tests": correct(list(measures.values())),
    }


def first_epoch(replay: Replay) -> Values:
    """`reactive` and `KEYS` in the first whole epoch with a quiet stretch: the nearest to an antenatal trace."""
    rows = np.column_stack([replay.column(f"stft.{key}") for key in ("reactive", *KEYS)]).astype(float)
    usable = (replay.t_s >= EPOCH_S) & (replay.column("stft.missing") <= MOST_MISSING)
    usable &= np.isfinite(replay.column("stft.low_mean_bpm2"))
    return np.asarray(rows[usable][0]) if usable.any() else np.full(rows.shape[1], np.nan)
