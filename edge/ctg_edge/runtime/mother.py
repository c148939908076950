"""The mother's latest readings, and her pulse as a heart rate whichever way the monitor sends it."""

import msgspec
from msgspec.structs import replace

from ctg_edge.domain.state import Mother, Pressure, Remark, Vital
from ctg_edge.domain.trace import Channel, Second, Source, mean_rate
from ctg_edge.link.messages import BloodPressure, Saturation, Temperature

PULSE_HELD_S = 120
"""Spans an oximeter that reports once a minute. An older pulse says too little about her rate now."""
LOWEST_PULSE_BPM, HIGHEST_PULSE_BPM = 30, 240
"""Outside these it is a monitor's code for "no reading"."""

_HELD_QUALITY = (1, 1, 1, 1)

Measurement = BloodPressure | Saturation | Temperature
_BY_FIELD: dict[str, type[Measurement]] = {
    "systolic_mmhg": BloodPressure,
    "percent": Saturation,
    "celsius": Temperature,
}


def has_heart_rate(second: Second) -> bool:
    """The monitor heard a heart. A pulse that `Vitals.fill` put there does not count."""
    held = second.mhr.source is Source.MATERNAL_EXTERNAL and second.mhr.quality == _HELD_QUALITY
    return any(second.fhr1.bpm + second.fhr2.bpm) or (any(second.mhr.bpm) and not held)


class Vitals:
    def __init__(
        self,
    ) -> None:
        self.latest = Mother()
        self._held: Channel | None = None
        self._held_until_s = 0

    def take(self, t_s: int, reading: Measurement) -> None:
        match reading:
            case BloodPressure(systolic, diastolic, mean):
                self.latest = replace(self.latest, blood_pressure=Pressure(t_s, systolic, diastolic, mean))
            case Saturation(percent):
                self.latest = replace(self.latest, spo2_percent=Vital(t_s, percent))
            case Temperature(celsius):
                self.latest = replace(self.latest, temperature_celsius=Vital(t_s, celsius))
                return
        bpm = reading.pulse_bpm
        if bpm is not None and LOWEST_PULSE_BPM <= bpm <= HIGHEST_PULSE_BPM:
            self.latest = replace(self.latest, pulse_bpm=Vital(t_s, bpm))
            self._held = Channel((bpm, bpm, bpm, bpm), Source.MATERNAL_EXTERNAL, _HELD_QUALITY)
            self._held_until_s = t_s + PULSE_HELD_S

    def recall(self, remark: Remark) -> None:
        """Take a reading from the record."""
        for field, kind in _BY_FIELD.items():
            if field in remark.data:
                self.take(remark.t_s, msgspec.convert(remark.data, kind))

    def fill(self, t_s: int, second: Second, standby: bool) -> Second:
        """The second, with her latest pulse where her own channel has none. A pulse alone does not end standby."""
        if any(second.mhr.bpm):
            self.latest = replace(self.latest, pulse_bpm=Vital(t_s + 1, mean_rate(second.mhr.bpm)))
            self._held = None
        if self._held is None or t_s >= self._held_until_s or not second.received:
            return second
        if standby and not any(second.fhr1.bpm + second.fhr2.bpm):
            return second
        return replace(second, mhr=self._held)

    def drop_pulse(self) -> None:
        """After a break it may be another woman's."""
        self._held = None

    def since(self, break_s: int, first_s: int = 0) -> Mother:
        """The readings after `break_s`, timed from `first_s`."""
        readings = msgspec.structs.astuple(self.latest)
        return Mother(
            *(replace(one, t_s=max(0, one.t_s - first_s)) if one and one.t_s > break_s else None for one in readings)
        )

    def moved(self, break_s: int, first_s: int) -> "Vitals":
        """Those of the woman who has been on the monitor since the break."""
        moved = Vitals()
        moved.latest = self.since(break_s, first_s)
        if moved.latest.pulse_bpm:
            moved._held, moved._held_until_s = self._held, self._held_until_s - first_s
        return moved
