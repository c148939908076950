"""`ctg-train patterns`: train, score or draw the detector of accelerations and decelerations."""

import argparse
import json
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ctg_edge.analysis.patterns.detector import FEATURES
from ctg_edge.errors import InputError
from ctg_edge.models.loading import load_model, load_models
from ctg_edge.models.manifest import SHIPPED, save_model
from ctg_edge.recordings import read_recording
from ctg_edge.startup import kernel_cache
from ctg_training.data import data_folder
from ctg_training.patterns import learning
from ctg_training.patterns.plotting import plot
from ctg_training.patterns.replay import feed_of, replay
from ctg_training.patterns.scoring import KINDS, LABELS, read_labelled, read_marks, score, spans_by_kind

CREDIT = (
    "FHRMA morphology recordings and expert consensus: Boudet, Houzé de l'Aulnoit et al., SoftwareX 11:100428, 2020"
)
PEER = "wmfb_events.csv"
SET_ASIDE = slice(2, None, 3)
"""Of the 44 public recordings in order: the 14 on which no constant, feature or design was scored and chosen."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    train = actions.add_parser("train", help="cross-validate, then fit on every recording and write the model")
    train.add_argument("--out", type=Path, default=SHIPPED / "patterns.onnx", help="default: the shipped model")
    evaluate = actions.add_parser("evaluate", help="score against the experts, cross-validated by recording")
    evaluate.add_argument("--shipped", action="store_true", help="score the shipped model, on recordings new to it")
    for action in (train, evaluate):
        action.add_argument("--data", type=Path, help=f"the folder with {LABELS}, or the data root")
        action.add_argument("--seed", type=int, default=0)
        action.add_argument("--json", action="store_true")
    draw = actions.add_parser("plot", help="draw recordings with their baseline, events and class")
    draw.add_argument("files", type=Path, nargs="+", metavar="FILE")
    draw.add_argument("--out", type=Path, default=Path("patterns.png"), help="a .png, .pdf or .svg file")


def main(args: argparse.Namespace) -> int:
    if "out" in args and not args.out.parent.is_dir():
        raise InputError(f"{args.out.parent}: no such folder")
    kernel_cache.ensure()
    if args.action == "plot":
        return _plot(args.files, args.out)
    folder = data_folder("morphology", args.data)
    labelled, models = read_labelled(folder), load_models()[0]
    feeds = ((one, feed_of(one.recording, models)) for one in tqdm(labelled, unit="recording", disable=None))
    figures: dict[str, Any] = {"recordings": len(labelled)}
    if args.action == "evaluate" and args.shipped:
        model = load_model("patterns")
        figures |= score(labelled, [spans_by_kind(replay(feed, model).events) for _, feed in feeds])
    elif len(labelled) < learning.FOLDS:
        raise InputError(f"{folder}: {learning.FOLDS} folds need as many recordings, and it has {len(labelled)}")
    else:
        examples = [learning.gather(one, feed) for one, feed in feeds]
        found = learning.cross_validate(examples, args.seed)
        figures |= {"folds": learning.FOLDS, **score(labelled, found)}
        figures["set_aside"] = score(labelled[SET_ASIDE], found[SET_ASIDE])
        figures["rules"] = score(labelled, [one.by_rules for one in examples])
    if (folder / PEER).is_file():
        marks = read_marks(folder / PEER)
        figures["wmfb"] = score(labelled, [marks[one.name] for one in labelled])
    if args.action == "train":
        save_model(
            args.out,
            learning.export(learning.fit(examples, args.seed)),
            name="patterns",
            features=FEATURES,
            parameters=learning.PARAMETERS,
            data={"credit": CREDIT, "examples": sum(len(one.marked) for one in examples), "seed": args.seed},
            figures=figures,
        )
    print(json.dumps(figures) if args.json else _table(figures))
    return 0


def _plot(files: list[Path], out: Path) -> int:
    if out.suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"{out}: name a .png, .pdf or .svg file")
    marks = [read_marks(file.parent / LABELS)[file.stem] if (file.parent / LABELS).is_file() else {} for file in files]
    plot(list(zip(map(read_recording, files), marks, strict=True)), load_models()[0], out)
    print(out)
    return 0


def _table(figures: dict[str, Any]) -> str:
    lines = [f"{figures['recordings']} recordings: F1 (95% interval), precision, recall"]
    methods = {
        "Model, cross-validated" if "folds" in figures else "Shipped model": figures,
        "  every third recording": figures.get("set_aside"),
        "Rules alone": figures.get("rules"),
        "WMFB, offline": figures.get("wmfb"),
    }
    for kind in KINDS:
        for name, its in methods.items():
            if its:
                f1, low, high, precision, recall = (
                    its[f"{kind}_{key}"] for key in ("f1", "f1_low", "f1_high", "precision", "recall")
                )
                lines.append(f"{kind:14}{name:26}{f1:.3f} ({low:.2f} to {high:.2f})  {precision:.2f}  {recall:.2f}")
    return "\n".join(lines)
