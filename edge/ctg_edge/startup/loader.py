"""Gets the engine ready on its own thread, so that rate and link alarms never wait for it."""

import logging
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ctg_edge.domain.alarm import Condition
from ctg_edge.domain.facts import Say
from ctg_edge.domain.settings import AnalysisSettings
from ctg_edge.pipeline import Analyser
from ctg_edge.startup import footprint, kernel_cache

if TYPE_CHECKING:
    from ctg_edge.models.loading import OnnxModel

log = logging.getLogger(__name__)

PATIENCE_S = 600
TRIAL_TIMEOUT_S = 120

_TRIAL = "import os, sys, ctg_edge.models.loading as models; models.load_models(sys.argv[1]); os._exit(0)"


class EngineLoader:
    """Whatever can kill a process outright, or hold the interpreter for long, is first done in a child."""

    def __init__(self, settings: AnalysisSettings, say: Say) -> None:
        self.make_engine: Callable[[int], Analyser] | None = None
        """Takes the trace time to start at. None until the engine is ready."""
        self.model_versions: dict[str, str] = {}
        self.risk_threshold: float | None = None
        self.compiling = False
        self.done = threading.Event()
        self._settings = settings
        self._say = say
        self._faults: list[Condition] = []
        self._children: list[subprocess.Popen[str]] = []
        self._started = time.monotonic()
        self._closed = False

    def start(self) -> None:
        threading.Thread(target=self._run, name="loader", daemon=True).start()

    @property
    def faults(self) -> list[Condition]:
        if self.done.is_set():
            return self._faults
        if time.monotonic() - self._started > PATIENCE_S:
            return [Condition("analysis_unavailable", detail="It is taking too long to start")]
        return []

    def close(self) -> None:
        self._closed = True
        for child in self._children:
            child.kill()

    def _run(self) -> None:
        try:
            self._load()
        except Exception as error:
            if not self._closed:
                log.exception("The analysis could not start")
            self._faults.append(Condition("analysis_unavailable", detail=str(error) or type(error).__name__))
        finally:
            self.done.set()

    def _load(self) -> None:
        trial = self._spawn("-c", _TRIAL, self._settings.risk_model)
        if not kernel_cache.prepare():
            self.compiling = True
            log.warning("Compiling the analysis. Rate and link alarms work meanwhile.")
            self._compile()
        with footprint.loading():
            self._load_engine(trial)

    def _load_engine(self, trial: subprocess.Popen[str]) -> None:
        from ctg_edge.analysis.engine import Engine
        from ctg_edge.startup.warm_up import warm_up

        models: dict[str, OnnxModel]
        if failure := _failure(trial, TRIAL_TIMEOUT_S):
            models, refused = {}, f"onnxruntime cannot run here: {failure}"
        else:
            from ctg_edge.models.suitable import load_suitable_models

            models, refused = load_suitable_models(self._settings)
        if refused:
            log.error("%s", refused)
            self._faults.append(Condition("model_unavailable", detail=refused))
        warm_up(self._settings, models)
        self.model_versions = {name: model.manifest.version for name, model in models.items()}
        if "risk" in models:
            self.risk_threshold = models["risk"].parameters.get("threshold")
        self.make_engine = partial(Engine, self._settings, models, say=self._say)
        log.info("The analysis is running")

    def _compile(self) -> None:
        # Some kernels only feed a model. Where onnxruntime kills the child, the others are still wanted.
        for options in ((), ("--without-models",)):
            if not (failure := _failure(self._spawn("-m", "ctg_edge.startup.kernel_cache", *options), None)):
                return
        raise RuntimeError(f"compiling failed: {failure}")

    def _spawn(self, *arguments: str) -> subprocess.Popen[str]:
        if self._closed:
            raise RuntimeError("stopped")
        child = subprocess.Popen(
            [sys.executable, "-P", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
        )
        self._children.append(child)
        return child


def _failure(child: subprocess.Popen[str], timeout_s: float | None) -> str:
    """Wait for a child, and say why it failed, if it did."""
    try:
        errors = child.communicate(timeout=timeout_s)[1]
    except subprocess.TimeoutExpired:
        child.kill()
        child.communicate()
        return "it hangs"
    if child.returncode < 0:
        return signal.strsignal(-child.returncode) or "killed"
    return (errors.strip().rpartition("\n")[2] or f"exit status {child.returncode}") if child.returncode else ""
