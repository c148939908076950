"""Rules that keep a true deceleration or bradycardia in the analysis, whatever the detector makes of it."""

from ctg_edge.dsp.tracking import AGE_CAP_S

CURRENT_S = 10
"""For this long after it was last seen, the mother's rate counts as her present one."""
NEAR_BPM = 10.0
LANDING_BPM = 15.0
DOUBT_S = 3
CALM_S = 30
CALM_LOG_ODDS = -1.5
BRIEFLY_WITHHELD_UNDER_BPM = 105.0
WITHHOLD_S = 60


class Safeguard:
    """A transducer does not slide from one heart to another unless their rates meet.

    So a rate that was the fetus's stays *trusted* until it comes back somewhere else after a dropout, jumps to the
    mother's rate or its double, locks onto hers, or is found false for a few seconds while beside it.
    """

    def __init__(self) -> None:
        self._trusted = True
        self._calm_s = self._doubted_s = self._withheld_s = 0
        self._maternal_bpm = 0.0
        self._maternal_at_s = -AGE_CAP_S

    def see_mother(self, t_s: int, maternal_bpm: float) -> None:
        self._maternal_bpm, self._maternal_at_s = maternal_bpm, t_s

    def see_jump(self, t_s: int, rate_bpm: float, after_dropout: bool) -> None:
        margin_bpm = NEAR_BPM if t_s - self._maternal_at_s <= CURRENT_S else LANDING_BPM
        if after_dropout or self._near(t_s, rate_bpm, margin_bpm) or self._near(t_s, rate_bpm / 2, margin_bpm):
            self._trusted, self._calm_s = False, 0

    def protects(self, t_s: int, rate_bpm: float, locked: bool) -> bool:
        """Whether the rate is the fetus's beyond question. `locked`: it is hers, her double or her half."""
        beside = t_s - self._maternal_at_s <= CURRENT_S and abs(rate_bpm - self._maternal_bpm) < NEAR_BPM
        if locked or beside or not self._trusted:
            return False
        self._doubted_s = self._withheld_s = 0
        return True

    def withholds(self, t_s: int, rate_bpm: float, log_odds: float, locked: bool) -> bool:
        """The verdict on an unprotected second. A low rate that the mother's does not explain is withheld briefly."""
        self._doubted_s = self._doubted_s + 1 if log_odds > 0 else 0
        if log_odds <= 0:
            self._calm_s = self._calm_s + 1 if log_odds < CALM_LOG_ODDS else 0
            self._trusted = self._trusted or self._calm_s >= CALM_S
            if rate_bpm >= BRIEFLY_WITHHELD_UNDER_BPM:
                self._withheld_s = 0
            return False
        if self._trusted and self._doubted_s < DOUBT_S:
            return False
        self._trusted, self._calm_s = False, 0
        if rate_bpm >= BRIEFLY_WITHHELD_UNDER_BPM or locked or self._near(t_s, rate_bpm, LANDING_BPM):
            return True
        self._withheld_s += 1
        return self._withheld_s <= WITHHOLD_S

    def _near(self, t_s: int, rate_bpm: float, margin_bpm: float) -> bool:
        return t_s - self._maternal_at_s < AGE_CAP_S and abs(rate_bpm - self._maternal_bpm) < margin_bpm
