"""The features that a forest may see, and the designs that compete inside each training set.

No design sees a share of lost signal, the age of a reading or anything from the header. Signal is lost most in the
second stage, so it would tell how near birth is, and it has an alarm of its own.
"""

from dataclasses import dataclass

_BANDS = ("lf", "mf", "hf")
_VARIABILITY = ("mean_bpm", "sd_bpm", "lf_bpm2", "mf_bpm2", "hf_bpm2", "lf_ratio", "apen", "ac_bpm", "dc_bpm", "dr_bpm")
_BURDEN = (
    "accelerations_per_h", "decelerations_per_h", "late_per_h", "prolonged_per_h",
    "deceleration_share", "deceleration_area_bpm", "deceleration_depth_bpm",
)  # fmt: skip

FAMILIES = {
    "Vargas-Calixto": (
        *(f"epoch.{part}{key}" for part in ("", "baseline_") for key in _VARIABILITY),
        *(f"epoch.{key}" for key in ("missing_beats", "extra_beats", "dec60", "con60")),
    ),
    "Patterns": (
        *(f"patterns.{key}" for key in ("baseline_bpm", "baseline_rise_bpm", "variability_bpm")),
        *(f"patterns.{key}" for key in ("contractions_per_10min", "decelerations_per_contraction")),
        *(f"patterns.{key}_{minutes}min" for key in _BURDEN for minutes in (10, 20, 60)),
    ),
    "Warrick, variability": tuple(f"{name}.{band}" for name in ("ar", "quiescent") for band in _BANDS),
    "Warrick, impulse response": tuple(
        f"impulse_response.{band}_{key}" for band in _BANDS for key in ("delay_s", "gain", "vaf")
    ),
    "Marfella": tuple(
        f"stft.{band}_{key}"
        for band in ("low", "middle", "high")
        for key in ("peak_bpm2_hz", "peak_hz", "mean_bpm2", "sd_bpm2")
    ),
    "Dong": tuple(
        f"time_frequency.{band}_{key}"
        for band in ("vlf", "lf", "hf")
        for key in ("if_mean_hz", "if_sd_hz", "power_mean", "power_sd")
    ),
    "Dawes-Redman": ("stv.stv_ms",),
}
PAPER = FAMILIES["Vargas-Calixto"]
EVERY = tuple(name for family in FAMILIES.values() for name in family)
COMPACT = (
    "patterns.baseline_bpm", "patterns.baseline_rise_bpm", "epoch.mean_bpm", "epoch.sd_bpm",
    "patterns.deceleration_area_bpm_10min", "patterns.deceleration_area_bpm_20min",
    "patterns.deceleration_area_bpm_60min", "patterns.deceleration_share_20min",
    "patterns.deceleration_depth_bpm_20min", "patterns.accelerations_per_h_20min",
    "patterns.variability_bpm", "epoch.dc_bpm", "epoch.dr_bpm", "stv.stv_ms", "quiescent.lf",
    "patterns.contractions_per_10min",
)  # fmt: skip
"""Chosen from physiology: the level of the rate, the burden of decelerations, variability and the uterus."""
SIGNAL_LOSS = ("epoch.missing", "patterns.missing", "stv.missing")
"""For the control alone: the shares lost of the last 20, 10 and 60 minutes."""


@dataclass(frozen=True)
class Design:
    name: str
    features: tuple[str, ...]
    graded: bool = True
    """The target is the outcome's severity, not its class."""
    late: bool = True
    """Training prefers each infant's last minutes, in both classes alike: an early epoch may precede the harm."""
    random_splits: bool = False
    """Extremely randomised trees."""


PAPERS_DESIGN = Design("paper", PAPER, graded=False, late=False)
DESIGNS = (
    PAPERS_DESIGN,
    Design("compact, late", COMPACT, graded=False),
    Design("compact, late, graded", COMPACT),
    Design("compact, late, graded, random splits", COMPACT, random_splits=True),
    Design("every feature, late, graded", EVERY),
    Design("every feature, late, graded, random splits", EVERY, random_splits=True),
)
WINDOWS_MINUTES = (1, 5, 9)
"""The candidates for the risk that is shown: this minute's score, or the level of three in five, or five in nine."""
