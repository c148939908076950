"""Turns one fetus's raw rate into the cleaned one that every analysis reads."""

from ctg_edge.analysis.history import History
from ctg_edge.domain.trace import Samples
from ctg_edge.dsp.despike import despike, new_memory


class Cleaner:
    """Rejects rates outside 30 to 240 bpm and jumps that do not last, and bridges gaps under 15 s."""

    def __init__(self, history: History) -> None:
        self._fhr, self._state = history.fhr, history.state
        self._memory = new_memory()

    def step(self, rates: Samples) -> None:
        a, b, c, d = rates
        despike(self._fhr.data, self._state.data, self._fhr.end, self._memory, float(a), float(b), float(c), float(d))
