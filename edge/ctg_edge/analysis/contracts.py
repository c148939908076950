"""What the engine asks of an analysis, and of a trained model."""

from collections.abc import Mapping
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from ctg_edge.domain.findings import Reading


class Analysis(Protocol):
    """A method that reads one fetus's `History`, which it is given when it is made, and reports each minute."""

    name: ClassVar[str]
    """Its key in `Minute.analyses`; its numbers are features called `name.key`."""

    def read(self) -> Reading:
        """Called at each whole minute of trace time, after that second's alarms are out."""


class Model(Protocol):
    """A checked ONNX model."""

    @property
    def features(self) -> tuple[str, ...]: ...

    @property
    def parameters(self) -> Mapping[str, float]:
        """Thresholds and the like, from its manifest."""

    def predict(self, inputs: NDArray[np.float32]) -> NDArray[np.float32]:
        """The graph's last output for its only input."""


Models = Mapping[str, Model]
"""By name: `risk`, `false_signal`, `patterns`. Any may be absent, and the engine then falls back on rules."""
