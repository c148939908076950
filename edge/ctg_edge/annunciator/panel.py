"""The three lamps, the buzzer and the acknowledge button, on GPIO lines."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from ctg_edge.annunciator.channel import Output
from ctg_edge.annunciator.signals import Colour
from ctg_edge.domain.settings import AnnunciatorSettings

RETRY_S = 5.0
DEBOUNCE = timedelta(milliseconds=30)
_PI_CHIPS = ("pinctrl-bcm", "pinctrl-rp1")


class Panel:
    """Outputs are high when on. The button joins its line to ground."""

    def __init__(self, settings: AnnunciatorSettings) -> None:
        self.output = Output()
        self._settings = settings
        self._lamps = {"red": settings.red_line, "yellow": settings.yellow_line, "cyan": settings.cyan_line}
        self._request: Any = None
        self._levels: dict[bool, Any] = {}
        self._shown: tuple[Colour | None, bool] | None = None
        self._retry_at = 0.0

    def step(self, lamp: Colour | None, buzzer: bool, now: float) -> bool:
        """Set the outputs. True if the button has been pressed since the last call."""
        if self._request is None and now < self._retry_at:
            return False
        try:
            if self._request is None:
                self._open()
            self._show(lamp, buzzer)
            return bool(self._request.wait_edge_events(0) and self._request.read_edge_events())
        except ImportError:
            fault = "the gpiod package is not installed"
        except (OSError, ValueError) as error:
            fault = f"{self._settings.gpio_chip}: {getattr(error, 'strerror', None) or error}"
        self.close()
        self.output = Output(self.output.worked, fault)
        self._retry_at = now + RETRY_S
        return False

    def close(self) -> None:
        if self._request is not None:
            # A released line may keep its level.
            with suppress(OSError):
                self._show(None, False)
            with suppress(OSError):
                self._request.release()
        self._request = self._shown = None

    def _open(self) -> None:
        import gpiod
        from gpiod.line import Bias, Direction, Edge, Value

        settings = self._settings
        outputs = (*self._lamps.values(), settings.buzzer_line)
        if len({*outputs, settings.button_line}) <= len(outputs):
            raise ValueError("two settings name the same line")
        with gpiod.Chip(settings.gpio_chip) as chip:
            # On a PC the first chip's lines belong to the mainboard, and driving them can do harm.
            label = chip.get_info().label
            if settings.gpio_chip == AnnunciatorSettings().gpio_chip and not label.startswith(_PI_CHIPS):
                raise ValueError(f"{label} is not a Raspberry Pi's header")
            lamp = gpiod.LineSettings(direction=Direction.OUTPUT, output_value=Value.INACTIVE)
            button = gpiod.LineSettings(
                direction=Direction.INPUT, bias=Bias.PULL_UP, edge_detection=Edge.FALLING, debounce_period=DEBOUNCE
            )
            self._request = chip.request_lines({outputs: lamp, settings.button_line: button}, consumer="ctg-edge")
        self._levels = {False: Value.INACTIVE, True: Value.ACTIVE}
        self.output = Output(worked=True)

    def _show(self, lamp: Colour | None, buzzer: bool) -> None:
        if (lamp, buzzer) != self._shown:
            values = {line: self._levels[colour == lamp] for colour, line in self._lamps.items()}
            self._request.set_values(values | {self._settings.buzzer_line: self._levels[buzzer]})
            self._shown = lamp, buzzer
