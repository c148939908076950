"""Every setting, with its default and its safe bounds. `settings_file` reads them from TOML."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from ctg_edge.domain.thresholds import HIGHEST_NORMAL_BPM, LOWEST_NORMAL_BPM

LowLimit = Annotated[int, Meta(ge=90, le=120)]
HighLimit = Annotated[int, Meta(ge=150, le=200)]
GpioLine = Annotated[int, Meta(ge=0, le=511)]
Protocol = Literal["series50", "coro115"]
Distribution = Literal["modified_b", "spectrogram", "cssgd"]


class _Section(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class LinkSettings(_Section, frozen=True):
    port: str = ""
    protocol: Protocol = "series50"
    baud: Literal[300, 600, 1200, 2400, 4800, 9600, 19200, 38400] | None = None
    """None is the protocol's own: 1200 for Series 50, 9600 for Corometrics 115."""
    data_bits: Literal[7, 8] = 8
    parity: Literal["none", "even", "odd"] = "none"


class AnalysisSettings(_Section, frozen=True):
    guideline: str = "figo"
    """One of `analysis.guidelines.GUIDELINES`."""
    fetuses: Literal["auto", "single", "twins"] = "auto"
    distribution: Distribution = "modified_b"
    risk_model: str = ""
    """A site's own ONNX file, with its manifest beside it. Empty is the shipped model."""


class AlarmSettings(_Section, frozen=True):
    low_bpm: LowLimit = LOWEST_NORMAL_BPM
    high_bpm: HighLimit = HIGHEST_NORMAL_BPM
    audio_pause_s: Annotated[int, Meta(ge=30, le=180)] = 120
    delays_s: dict[str, Any] = {}
    """By alarm id, in whole seconds. `settings_file` checks each against the alarm table, so that it can name it."""


class ScreenSettings(_Section, frozen=True):
    http: str = "127.0.0.1:8350"
    view_token: str = ""
    control_token: str = ""
    paper: Literal["european", "us"] = "european"
    cm_per_min: Literal[1, 3] | None = None
    """None is the paper's own: 1 for European, 3 for US."""
    language: str = "en"
    """One of `words.languages.LANGUAGES`."""


class AnnunciatorSettings(_Section, frozen=True):
    sound_device: str = "default"
    volume_percent: Annotated[int, Meta(ge=20, le=100)] = 100
    gpio_chip: str = "/dev/gpiochip0"
    red_line: GpioLine = 17
    yellow_line: GpioLine = 27
    cyan_line: GpioLine = 22
    buzzer_line: GpioLine = 23
    button_line: GpioLine = 24


class StoreSettings(_Section, frozen=True):
    keep_days: Annotated[int, Meta(ge=1, le=3650)] = 90


class Settings(_Section, frozen=True):
    link: LinkSettings = LinkSettings()
    analysis: AnalysisSettings = AnalysisSettings()
    alarms: AlarmSettings = AlarmSettings()
    screen: ScreenSettings = ScreenSettings()
    annunciator: AnnunciatorSettings = AnnunciatorSettings()
    store: StoreSettings = StoreSettings()
