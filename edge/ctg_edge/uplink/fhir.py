"""A stored case as a FHIR R4 Bundle of type `collection`."""

import base64
import json
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, BinaryIO

from ctg_edge import __version__
from ctg_edge.domain.alarm import Alarm
from ctg_edge.domain.trace import GAP, SAMPLE_HZ, Second, TocoSource
from ctg_edge.store.reader import Reader, StoredCase
from ctg_edge.uplink import codes
from ctg_edge.uplink.codes import Code
from ctg_edge.uplink.hl7.alerts import alert_text
from ctg_edge.words.entries import PROTOTYPE, one_line

Json = dict[str, Any]

LOCAL_SYSTEM = "urn:uuid:6f1d3c52-8a0b-4b7e-9c41-2e5d7a9b0c63"
"""Stands for this project's own codes and identifiers, as `99CTG` does in HL7 v2."""
SYSTEMS = {codes.LOINC: "http://loinc.org", codes.MDC: "urn:iso:std:iso:11073:10101", codes.LOCAL: LOCAL_SYSTEM}
UCUM = "http://unitsofmeasure.org"
BLOCK_S = 3600
"""The length of one Observation. A FHIR string may hold at most 1 MB."""
NO_SIGNAL = "E"

_PER_MINUTE = {"unit": "beats/minute", "system": UCUM, "code": "/min"}
_TOCO_UNIT = {"unit": codes.TOCO_UNIT.text, "system": LOCAL_SYSTEM, "code": codes.TOCO_UNIT.code}
_CHANNELS = {
    "fhr1": (codes.FETAL_RATE, "Fetal heart rate, channel 1", _PER_MINUTE),
    "fhr2": (codes.FETAL_RATE, "Fetal heart rate, channel 2", _PER_MINUTE),
    "mhr": (codes.MATERNAL_RATE, "Maternal heart rate", _PER_MINUTE),
    "toco": (codes.TOCO, codes.TOCO.text, _TOCO_UNIT),
}


def write_bundle(reader: Reader, case: StoredCase, file: BinaryIO, pdf: bytes | None) -> None:
    """A case whose `started_unix` is 0 has been made anonymous, and gets no dates."""
    resources = _Resources(reader, case)
    entries = [
        {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource}
        for resource in (
            resources.patient,
            resources.device,
            *resources.signals(),
            *resources.false_signals(),
            *map(resources.alarm, reader.alarms(case.id)),
            *([resources.report(pdf)] if pdf else []),
        )
    ]
    bundle = {
        "resourceType": "Bundle",
        "meta": resources.meta,
        "identifier": {"system": LOCAL_SYSTEM, "value": case.id},
        "type": "collection",
        "entry": entries,
    }
    file.write(json.dumps(_without_blanks(bundle), indent=1).encode() + b"\n")


def _without_blanks(value: Any) -> Any:
    """FHIR's JSON allows no null, and no empty string, array or object."""
    blanks: tuple[object, ...] = (None, "", [], {})
    if isinstance(value, dict):
        return {key: kept for key, item in value.items() if (kept := _without_blanks(item)) not in blanks}
    if isinstance(value, list):
        return [kept for item in value if (kept := _without_blanks(item)) not in blanks]
    return value


def _coding(code: Code) -> Json:
    return {"system": SYSTEMS[code.system], "code": code.code, "display": code.text}


def _concept(*each: Code, text: str = "") -> Json:
    return {"coding": [_coding(code) for code in each], "text": text}


def _reference(resource: Json) -> Json:
    return {"reference": f"urn:uuid:{resource['id']}"}


def _samples(second: Second, channel: str) -> list[str]:
    if channel != "toco":
        return [f"{rate:g}" if rate else NO_SIGNAL for rate in getattr(second, channel).bpm]
    measured = second.received and second.toco_source is not TocoSource.NONE
    return [f"{value:g}" if measured else NO_SIGNAL for value in second.toco]


class _Resources:
    def __init__(self, reader: Reader, case: StoredCase) -> None:
        self._reader, self._case = reader, case
        flags = (("synthetic", case.synthetic), ("unconfirmed_patient", case.unconfirmed))
        self.meta = {"tag": [_coding(codes.local(name)) for name, holds in flags if holds]}
        self.patient = self._resource(
            "Patient",
            identifier=[{"value": one_line(case.patient.identifier)}],
            name=[{"text": one_line(case.patient.name)}],
        )
        self.device = self._resource(
            "Device",
            deviceName=[{"name": "ctg-edge", "type": "model-name"}],
            type=_concept(codes.MONITOR),
            version=[{"value": __version__}],
            location={"display": one_line(case.bed)},
            note=[{"text": PROTOTYPE}],
        )

    def signals(self) -> Iterator[Json]:
        """As the monitor sent them. An hour of a channel that has no sample is left out."""
        for from_s in range(0, self._case.end_s, BLOCK_S):
            to_s = min(from_s + BLOCK_S, self._case.end_s)
            seconds = dict(self._reader.seconds(self._case.id, from_s, to_s))
            for channel, (code, text, unit) in _CHANNELS.items():
                samples = [each for t_s in range(from_s, to_s) for each in _samples(seconds.get(t_s, GAP), channel)]
                if set(samples) == {NO_SIGNAL}:
                    continue
                data = {"origin": {"value": 0, **unit}, "period": 1000 // SAMPLE_HZ, "dimensions": 1}
                yield self._observation(
                    _concept(code, codes.local(channel, text), text=text),
                    from_s,
                    to_s,
                    valueSampledData=data | {"data": " ".join(samples)},
                )

    def false_signals(self) -> Iterator[Json]:
        for event in self._reader.events(self._case.id):
            if event.kind == "false_signal":
                concept = _concept(codes.FALSE_SIGNAL)
                yield self._observation(concept, event.start_s, event.end_s, {"fetus": event.fetus}, valueBoolean=True)

    def alarm(self, alarm: Alarm) -> Json:
        concept = _concept(codes.ALARM, codes.local(alarm.id))
        parts = {"priority": alarm.priority.value, "kind": alarm.kind, "fetus": alarm.fetus}
        parts["acknowledged_s"] = alarm.acknowledged_s
        return self._observation(concept, alarm.start_s, alarm.end_s, parts, valueString=one_line(alert_text(alarm)))

    def report(self, pdf: bytes) -> Json:
        attachment = {"contentType": "application/pdf", "data": base64.b64encode(pdf).decode(), "size": len(pdf)}
        return self._resource(
            "DocumentReference",
            status="current",
            docStatus=self._status,
            type=_concept(codes.REPORT),
            subject=_reference(self.patient),
            author=[_reference(self.device)],
            content=[{"attachment": attachment | {"title": codes.REPORT.text}}],
            context={"period": self._period(0, self._case.end_s)},
        )

    @property
    def _status(self) -> str:
        return "preliminary" if self._case.is_open else "final"

    def _observation(
        self, code: Json, start_s: float, end_s: float | None, parts: Json | None = None, **value: object
    ) -> Json:
        """Its times are also given as seconds from the case's start, which an anonymous case keeps."""
        parts = {"start_s": int(start_s), "end_s": None if end_s is None else int(end_s), **(parts or {})}
        components = [
            {
                "code": _concept(codes.local(name, name)),
                "valueString" if isinstance(part, str) else "valueInteger": part,
            }
            for name, part in parts.items()
            if part is not None
        ]
        return self._resource(
            "Observation",
            status=self._status,
            code=code,
            subject=_reference(self.patient),
            effectivePeriod=self._period(start_s, end_s),
            **value,
            device=_reference(self.device),
            component=components,
        )

    def _period(self, start_s: float, end_s: float | None) -> Json:
        started_unix = self._case.started_unix
        return {
            name: datetime.fromtimestamp(started_unix + t_s, UTC).isoformat(timespec="milliseconds")
            for name, t_s in (("start", start_s), ("end", end_s))
            if started_unix and t_s is not None
        }

    def _resource(self, kind: str, **elements: object) -> Json:
        return {"resourceType": kind, "id": str(uuid.uuid4()), "meta": self.meta, **elements}
