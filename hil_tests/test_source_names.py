"""Released scenario files name the code as it was laid out then. `analysis_raises` plays one such name."""

from functools import reduce
from importlib import import_module

import pytest

from hil_tests.source_names import function_today, module_today


@pytest.mark.parametrize(
    "released",
    [
        "ctg_edge.analysis.stft:QuietSpectrum.read",
        "ctg_edge.analysis.deficit:Deficit",
        "ctg_edge.kernel_cache:ensure",
        "ctg_edge.summary:summarise",
        "ctg_edge.pipeline:Pipeline.__init__",
        "json:loads",
    ],
)
def test_a_released_function_is_found(released):
    module, _, name = function_today(released).partition(":")
    assert callable(reduce(getattr, name.split("."), import_module(module)))


@pytest.mark.parametrize(
    ("released", "today"),
    [
        ("ctg_edge.analysis.stft", "ctg_edge.analysis.methods.stft"),
        ("ctg_edge.analysis.channels", "ctg_edge.analysis.signal.channels"),
        ("ctg_edge.analysis.burden", "ctg_edge.analysis.patterns.event_features"),
        ("onnxruntime", "onnxruntime"),
    ],
)
def test_a_released_module_is_found(released, today):
    assert module_today(released) == today


@pytest.mark.parametrize(
    ("function", "words"),
    [("ctg_edge.pipeline:Nothing.here", "there is no"), ("ctg_edge.gone:main", "could be in"), ("read", "is not")],
)
def test_a_name_that_would_break_nothing_is_refused(function, words):
    with pytest.raises(ValueError, match=words):
        function_today(function)
