"""`ctg-train train`: learn the risk forest from a cohort, and write it for the device."""

import argparse
import hashlib
from pathlib import Path

import msgspec

from ctg_edge.errors import InputError
from ctg_edge.models.manifest import SHIPPED, read_manifest
from ctg_training.cli.cohorts import add_cohort_arguments, read_cohort
from ctg_training.cli.evaluate import add_method_arguments, read_method
from ctg_training.outcomes import DEFAULT_RULE
from ctg_training.risk.evaluation import Plan, cross_validate, summarise
from ctg_training.risk.export import export
from ctg_training.risk.fingerprint import fingerprint
from ctg_training.risk.learning import Recipe, learn
from ctg_training.risk.table import tabulate
from ctg_training.risk.text import describe, rounded

CREDITS = {"ctu-uhb": "CTU-UHB: Chudáček et al., BMC Pregnancy and Childbirth 14:16, 2014; served by PhysioNet"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="FILE.onnx", help="default, for CTU-UHB alone: the shipped model")
    parser.add_argument("--credit", help="whose recordings these are, for the manifest")
    add_method_arguments(parser)
    add_cohort_arguments(parser)


def main(args: argparse.Namespace) -> int:
    recipe, plan = read_method(args)
    out = _destination(args, usual_method=recipe == Recipe() and plan.repeats == Plan.repeats)
    cohort, replays = read_cohort(args)
    table = tabulate(cohort, replays)
    figures = rounded({"outcome": cohort.rule.text, **summarise(table, cross_validate(table, recipe, plan))})
    model = learn(table, recipe, plan.seed)
    births = sorted(f"{one.digest} {birth.outcome}" for one, birth in zip(replays, cohort.births, strict=True))
    name = cohort.folder.resolve().name
    data = {
        "cohort": name,
        "credit": args.credit or CREDITS.get(name, ""),
        "sha256": hashlib.sha256("\n".join(births).encode()).hexdigest(),
        "left_out": len(cohort.left_out),
        "seed": plan.seed,
        "design": model.choice,
        "false_positives": recipe.false_positives,
        "fingerprint": fingerprint(model.forest.design.features),
    }
    manifest = export(model, table, out, data, figures)
    print(describe(figures))
    print(f"Wrote {out} and its manifest, version {manifest.version}: {model.choice}; threshold {model.threshold:.3f}")
    return 0


def _destination(args: argparse.Namespace, usual_method: bool) -> Path:
    out: Path | None = args.out
    if out is None and (args.data or args.outcomes or args.rule != DEFAULT_RULE or not usual_method):
        raise InputError(
            "another cohort, rule or method must not replace the shipped model by accident: name a file with --out"
        )
    out = out or SHIPPED / "risk.onnx"
    if out.suffix != ".onnx" or out.is_dir():
        raise InputError(f"{out}: --out names a file that ends in .onnx")
    if not out.parent.is_dir():
        raise InputError(f"{out.parent}: no such folder")
    if (beside := out.with_suffix(".json")).exists():
        try:
            read_manifest(beside)
        except (OSError, UnicodeError, msgspec.MsgspecError):
            raise InputError(f"{beside}: not a model's manifest, and would be overwritten by one") from None
    return out
