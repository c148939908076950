"""Vargas-Calixto's count of alerts: the labour is cut into 20-minute epochs, and each that is flagged is one alert."""

import math

from ctg_edge.analysis.history import EPOCH_S

EPOCH_MINUTES = EPOCH_S // 60
STAND_IN_MINUTES = 5
"""If an epoch's last minute has no score, the latest score from this long before it stands in.

Signal is often lost when the fetus is at its worst. An earlier score would rest too much on the epoch before.
"""


class AlertCount:
    """Epochs end at 20, 40, 60… minutes of trace time, so a restart does not move them.

    One that ended by `counted_until_minute` is in `alerts` already, and is not counted again when it is replayed.
    """

    def __init__(self, alerts: int = 0, counted_until_minute: int = 0) -> None:
        self.alerts = alerts
        self._counted_until_minute = counted_until_minute
        self._flagged_end_minute: int | None = None
        """The end of an epoch that is not counted yet, and whose latest score reached the threshold."""

    def step(self, minute: int, flagged: bool | None) -> None:
        """`flagged` says whether the score reached the threshold, and is None without one. Minutes may be skipped."""
        self._count_if_ended_by(minute - 1)
        end_minute = EPOCH_MINUTES * math.ceil(minute / EPOCH_MINUTES)
        speaks_for_epoch = flagged is not None and end_minute - minute <= STAND_IN_MINUTES
        if speaks_for_epoch and end_minute > self._counted_until_minute:
            self._flagged_end_minute = end_minute if flagged else None
        self._count_if_ended_by(minute)

    def _count_if_ended_by(self, minute: int) -> None:
        if self._flagged_end_minute is not None and self._flagged_end_minute <= minute:
            self.alerts += 1
            self._flagged_end_minute = None
