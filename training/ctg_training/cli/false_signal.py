"""`ctg-train false-signal`: train the detector of false signal, or score it."""

import argparse
import json
from pathlib import Path
from typing import Any

from ctg_edge.dsp.tracking import FEATURES
from ctg_edge.errors import InputError
from ctg_edge.models.loading import load_model
from ctg_edge.models.manifest import SHIPPED, save_model
from ctg_edge.startup import kernel_cache
from ctg_training.data import data_folder
from ctg_training.false_signal import network, scoring
from ctg_training.false_signal.excerpts import read_excerpts

CREDIT = "FHRMA false-signal excerpts and their experts' labels: Boudet et al., Biosensors 12(9):691, 2022"
FOLDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "action",
        choices=("train", "evaluate", "removal"),
        help="fit and export the network; cross-validate it; or measure what it removes from the other data sets",
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="the data root, or the folder of labelled excerpts")
    parser.add_argument(
        "--model",
        type=Path,
        metavar="FILE",
        help="the ONNX file to write or to use, in place of the shipped one; `evaluate` then scores it as it is",
    )
    parser.add_argument("--seed", type=int, default=0, help="seeds the drawn traces and the fit (default 0)")
    parser.add_argument("--json", action="store_true", help="print the figures as one JSON line")


def main(args: argparse.Namespace) -> int:
    if not 0 <= args.seed < 2**30:
        raise InputError(f"--seed {args.seed}: must be from 0 to {2**30 - 1}")
    kernel_cache.ensure()
    report = {"train": _train, "evaluate": _evaluate, "removal": _removal}[args.action](args)
    if args.json:
        print(json.dumps(report))
        return 0
    for name, value in report.items():
        text = ", ".join(f"{key} {each}" for key, each in value.items()) if isinstance(value, dict) else value
        print(f"{name}: {text}")
    return 0


def _train(args: argparse.Namespace) -> dict[str, Any]:
    path = args.model or SHIPPED / "false_signal.onnx"
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: no such folder")
    excerpts = read_excerpts(data_folder("false-signal", args.data))
    table = network.stack([network.drawn_table(args.seed), *map(network.real_table, excerpts)])
    graph = network.export(network.fit(table, args.seed))
    data = {
        "excerpts": len(excerpts),
        "drawn_traces": network.DRAWN_TRACES,
        "rows": len(table.false),
        "seed": args.seed,
    }
    try:
        manifest = save_model(path, graph, name="false_signal", features=FEATURES, data={"credit": CREDIT, **data})
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    return {"model": str(path), "version": manifest.version, **data}


def _evaluate(args: argparse.Namespace) -> dict[str, Any]:
    models = {"false_signal": load_model("false_signal", args.model)} if args.model else None
    folder = data_folder("false-signal", args.data)
    excerpts = read_excerpts(folder)
    if models:
        replays = [scoring.replay(excerpt.recording, models) for excerpt in excerpts]
    elif len(excerpts) < FOLDS:
        raise InputError(f"{folder}: {FOLDS} folds need at least {FOLDS} excerpts; score a model on them with --model")
    else:
        replays = scoring.cross_validate(excerpts, FOLDS, args.seed)
    rule = scoring.score(excerpts, [scoring.replay(excerpt.recording, {}) for excerpt in excerpts])
    return {
        "excerpts": len(excerpts),
        "folds": None if models else FOLDS,
        **scoring.score(excerpts, replays),
        "rule_events": rule["events"],
        "longest_wait_s": max(((e.known_s or 0) - e.end_s for each in replays for e in each.events), default=None),
    }


def _removal(args: argparse.Namespace) -> dict[str, Any]:
    models = {"false_signal": load_model("false_signal", args.model)}
    morphology, ctu_uhb = data_folder("morphology", args.data), data_folder("ctu-uhb", args.data)
    return {
        "morphology": scoring.decelerations_removed(morphology, models),
        "ctu_uhb": scoring.signal_removed(sorted(ctu_uhb.glob("*.hea")), models),
    }
