"""A whole recording through the same pipeline that runs live."""

from collections.abc import Iterator

from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.alarm import Alarm, Condition
from ctg_edge.domain.findings import Event, Minute
from ctg_edge.domain.result import Result
from ctg_edge.domain.settings import Settings
from ctg_edge.domain.state import Entry
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.pipeline import Pipeline
from ctg_edge.recordings import Recording
from ctg_edge.words.languages import translator
from ctg_edge.words.signs import sign_sayer


def replay(recording: Recording, settings: Settings, models: Models, refused: str = "") -> Iterator[Entry]:
    """Each entry, in the order that the device would have recorded it."""
    translate = translator(settings.screen.language)
    engine = Engine(settings.analysis, models, say=sign_sayer(translate))
    pipeline = Pipeline(settings, engine, translate=translate)
    faults = [Condition("model_unavailable", detail=refused)] if refused else []
    for second in recording.seconds():
        yield from pipeline.step(second, faults)
        yield from pipeline.review()
    yield from engine.finish()


def analyze(
    recording: Recording, settings: Settings | None = None, models: Models | None = None, refused: str = ""
) -> Result:
    """Without `models` it loads them. `refused` says why some are absent, and raises the alarm the device would."""
    settings = settings or Settings()
    if models is None:
        models, refused = load_suitable_models(settings.analysis)
    events, minutes = [], []
    alarms: dict[object, Alarm] = {}
    for entry in replay(recording, settings, models, refused):
        if isinstance(entry, Event):
            events.append(entry)
        elif isinstance(entry, Minute):
            minutes.append(entry)
        elif isinstance(entry, Alarm):
            alarms[entry.id, entry.fetus, entry.priority, entry.start_s] = entry
    events.sort(key=lambda event: event.start_s)
    return Result(recording.name, recording.duration_s, events, list(alarms.values()), minutes)
