"""The `ctg-train` command. Each subcommand is a module here with `add_arguments(parser)` and `main(args)`."""

from collections.abc import Sequence

from ctg_edge.cli import dispatch
from ctg_edge.startup import kernel_cache

COMMANDS = {
    "fetch": "download the public recordings",
    "train": "train the risk forest, and export it for the device",
    "evaluate": "cross-validate the risk forest",
    "study": "rerun a paper's comparison on a cohort",
    "patterns": "train or score the detector of accelerations and decelerations",
    "false-signal": "train or score the detector of false signal",
    "alarms": "count the rule alarms on a cohort, by outcome",
    "classes": "score the guideline class against obstetricians' classes",
    "labours": "count alarms and changes of class in whole labours",
}


def main(argv: Sequence[str] | None = None) -> int:
    kernel_cache.prepare()  # Before a subcommand imports Numba, which would then cache beside the source.
    try:
        return dispatch("ctg-train", __name__, COMMANDS, argv)
    except ModuleNotFoundError as error:
        raise SystemExit(f"ctg-train: {error}; install the project with its `train` extra") from error
