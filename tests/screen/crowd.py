"""The screen at its fullest: twins, a name, the mother's readings, many notes and a stored case."""

import math

from ctg_edge.domain.findings import Event, Minute, Reference
from ctg_edge.domain.state import Mother, Patient, Pressure, Rates, Remark, Vital
from tests.screen.stage import steady

LENGTH_S = 5400
PATIENT = Patient("Zoë Nguyễn-Müller", "NHS 943 476 5919", 39.57)
REFERENCE = Reference(1200, 135.0)


def seconds():
    for t_s in range(LENGTH_S):
        wave, squeeze = math.sin(t_s / 5) * 3 + math.sin(t_s / 23) * 4, max(math.sin(t_s / 28), 0) ** 2
        yield steady(round(135 + t_s / 240 + wave - 25 * squeeze), round(125 - wave), 88, round(10 + 60 * squeeze))


def minute(t_s, fetus):
    category = "normal" if t_s < 3000 else "suspicious" if fetus == 2 or t_s < 5000 else "pathological"
    return Minute(
        *(t_s, fetus, 135 + t_s / 240 if fetus == 1 else 125, 9),
        risk=t_s / 20000,
        guideline="nice",
        category=category,
        reasons=("Repetitive late decelerations for 32 min", "Baseline 157 bpm"),
        alerts=max(t_s // 1200 - 2, 0),
        reference=REFERENCE if t_s >= REFERENCE.t_s else None,
        changes=("Baseline up 22 bpm",) if t_s > 4000 and fetus == 1 else (),
    )


def entries():
    yield from (minute(t_s, fetus) for t_s in range(60, LENGTH_S + 1, 60) for fetus in (1, 2))
    yield Event("deceleration", 1, 4575, 4760, 4800, amplitude=40, type="prolonged")
    for t_s in range(0, LENGTH_S, 60):
        yield Remark(t_s, "maternal", "SpO2 98%, pulse 88", {"percent": 98.0, "pulse_bpm": 88.0})
    for t_s in range(10, LENGTH_S, 300):
        yield Remark(t_s, "maternal", "BP 124/78 (93) mmHg", {"systolic_mmhg": 124, "diastolic_mmhg": 78})
    yield Remark(4400, "maternal", "Temperature 37.8 °C", {"celsius": 37.8})
    for t_s, text in enumerate(("Vaginal exam: 6 cm", "Position change", "Doctor called"), 4900):
        yield Remark(t_s, "marker", text)


def fill(stage):
    """After `watch(page, stage, seconds())`."""
    stage.record(*entries())
    stage.show(
        twins=True,
        bed="Room 3",
        patient=PATIENT,
        rates=Rates(131, 125, 88, 42),
        minutes=(minute(LENGTH_S, 1), minute(LENGTH_S, 2)),
        mother=Mother(Pressure(5110, 124, 78, 93), Vital(5340, 98), Vital(400, 37.8)),
        deceleration_s=(105, 0),
        risk_threshold=0.2,
        notices=("No sound card", "No GPIO"),
        min_volume_percent=40,
    )
