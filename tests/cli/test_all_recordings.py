"""Every real labour gets through. This is the longest test, so it has a file, and so a worker, to itself."""

import math

import msgspec
import pytest

from ctg_edge.domain.settings import AnalysisSettings
from ctg_edge.models.suitable import load_suitable_models
from ctg_edge.offline import analyze
from ctg_edge.recordings import read_recording


def is_finite(value):
    """JSON would hide a NaN as null, so this looks at the values before they are encoded."""
    if isinstance(value, float):
        return math.isfinite(value)
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return all(map(is_finite, parts))


@pytest.mark.timeout(1200)
def test_ctu_uhb_and_the_whole_labours(data):
    models, refused = load_suitable_models(AnalysisSettings())
    assert not refused
    paths = [*sorted(data.glob("ctu-uhb/*.hea")), *sorted(data.glob("labours/*.fhrm"))]
    assert len(paths) >= 552
    for path in paths:
        result = analyze(read_recording(path), models=models)
        assert is_finite(msgspec.to_builtins(result)), path
        assert [minute.t_s for minute in result.minutes] == list(range(60, result.duration_s + 1, 60)), path
        assert all(event.known_s <= event.end_s + 600 for event in result.events), path
        assert "analysis_unavailable" not in {alarm.id for alarm in result.alarms}, path
