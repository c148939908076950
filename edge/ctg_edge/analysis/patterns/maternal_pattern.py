"""Suspects the mother's heart from its pattern alone: hers speeds up with each contraction."""

import numpy as np

from ctg_edge.analysis.history import History
from ctg_edge.domain.findings import Findings
from ctg_edge.domain.thresholds import EVENT_HEIGHT_BPM, SAME_HEART_BPM
from ctg_edge.domain.trace import SAMPLE_HZ
from ctg_edge.dsp.blocks import block_means
from ctg_edge.dsp.jit import Floats

SPAN_S = 15 * 60
BLOCK_S = 10
LEAST_CONTRACTIONS = 4
RISING_SHARE, STILL_RISING_SHARE = 0.8, 0.5
"""Of the contractions, to begin the suspicion and to keep it."""
CORRELATION, STILL_CORRELATION = 0.7, 0.4
"""Of the rate with the toco, likewise. A fetus may accelerate with contractions too, but it does not trace them."""
RESTING_PULSE_BPM = 135
"""A mother in labour is seldom faster than this between contractions."""
CLEAR_OF_PULSE_S, CLEAR_OF_PULSE_SHARE = 120, 0.8
"""The rate is not hers if it was clear of her measured pulse for this long, and for this share of the time."""


def looks_maternal(history: History, rate: Floats, findings: Findings) -> bool:
    """`rate` is the history at 1 Hz."""
    suspected = findings.maternal_pattern
    # Late decelerations that fall between the contractions have the same rhythm, but hang from a higher baseline.
    if findings.repetitive_decelerations_s and (findings.baseline_bpm or 0) > RESTING_PULSE_BPM:
        return False
    origin_s = history.t_s - SPAN_S
    peaks = [
        int((event.peak_s or 0.0) - origin_s) // BLOCK_S
        for event in history.uterus.contractions
        if event.start_s >= origin_s
    ]
    if len(peaks) < LEAST_CONTRACTIONS or _is_apart_from_pulse(history, rate):
        return False
    rates, tocos = np.empty((2, SPAN_S // BLOCK_S))
    block_means(rate[-SPAN_S:], BLOCK_S, rates)
    seen = rates > 0
    if np.count_nonzero(seen) < len(rates) / 2:
        return False
    resting_bpm = np.sort(rates[seen]).item(np.count_nonzero(seen) // 4)
    crests = [crest for peak in peaks if (crest := rates[max(0, peak - 1) : peak + 2].max(initial=0))]
    rising = sum(crest - resting_bpm >= EVENT_HEIGHT_BPM for crest in crests)
    least_rising = (STILL_RISING_SHARE if suspected else RISING_SHARE) * max(len(crests), LEAST_CONTRACTIONS)
    if resting_bpm > RESTING_PULSE_BPM or rising < least_rising:
        return False
    block_means(history.uterus.toco.last(SPAN_S * SAMPLE_HZ), BLOCK_S * SAMPLE_HZ, tocos)
    swing, pressure = rates[seen] - rates[seen].mean(), tocos[seen] - tocos[seen].mean()
    least = STILL_CORRELATION if suspected else CORRELATION
    return bool(swing @ pressure > least * np.sqrt((swing @ swing) * (pressure @ pressure)))


def _is_apart_from_pulse(history: History, rate: Floats) -> bool:
    """Where her own pulse is measured and the rate keeps away from it, the pattern proves nothing."""
    pulse, rate = history.uterus.maternal_pulse.last(SPAN_S), rate[-SPAN_S:]
    both = (pulse > 0) & (rate > 0)
    apart = both & (np.abs(rate - pulse) > 2 * SAME_HEART_BPM)
    return bool(np.count_nonzero(apart) > max(CLEAR_OF_PULSE_S, CLEAR_OF_PULSE_SHARE * np.count_nonzero(both)))
