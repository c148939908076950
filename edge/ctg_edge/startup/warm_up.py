"""Makes every kernel run once, so that none is compiled or loaded in the middle of a labour."""

from typing import get_args

from ctg_edge.analysis.contracts import Models
from ctg_edge.analysis.engine import Engine
from ctg_edge.domain.settings import AnalysisSettings, Distribution
from ctg_edge.emulator.labour import synthetic_labour
from ctg_edge.models.loading import load_models

WARM_UP_S = 25 * 60


def warm_up(settings: AnalysisSettings, models: Models) -> None:
    """Run a throwaway engine until its slowest analysis has reported."""
    engine = Engine(settings, models)
    for second in synthetic_labour("variable_decelerations", duration_s=WARM_UP_S).seconds():
        if engine.step(second).t_s % 300 == 0:
            engine.review()
            engine.read_minute()
    engine.finish()


def compile_kernels(with_models: bool) -> None:
    """Every kernel that any settings can reach."""
    for distribution in get_args(Distribution):
        warm_up(AnalysisSettings(distribution=distribution), {})
    if with_models:
        warm_up(AnalysisSettings(), load_models()[0])
