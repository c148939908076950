"""Writes `fixtures/` with the release's own code. `fixtures/README.md` says how to run it."""

import json
import re
import shlex
import shutil
import sys
import tarfile
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

import msgspec
import observe
from observe import Cable, output, running, until

import ctg_edge
from ctg_edge import kernel_cache

kernel_cache.prepare()

from ctg_edge.link.series50 import encode  # noqa: E402
from ctg_edge.settings import Settings  # noqa: E402
from ctg_edge.state import Command  # noqa: E402

from ctg_edge.alarms.table import RULES  # noqa: E402
from ctg_edge.emulator.labour import tell  # noqa: E402
from ctg_edge.emulator.monitor import SYNTHETIC  # noqa: E402
from ctg_edge.emulator.story import Episode, Story  # noqa: E402
from ctg_edge.link.messages import BloodPressure, Marker, Note, Saturation, Temperature  # noqa: E402
from ctg_training.cli import main as train  # noqa: E402

RELEASE = Path(ctg_edge.__file__).parents[2]
FIXTURES = Path(__file__).with_name("fixtures")
LABOUR_S, OPEN_CASE_S = 1560, 330
IN_THE_PAST = """
import sys, time
import ctg_edge.store.tables
real, ctg_edge.store.tables.boot_id = time.time, lambda: "an-earlier-boot"
shift = real() - 1_768_471_200
time.time = lambda: real() - shift
from ctg_edge.cli import main
sys.exit(main())
"""
"""The record is dated 15 January 2026, in another boot, so that it resumes alike on any day and machine."""


def seconds(duration_s, fall_s, seed=0, level=65):
    fall = (Episode("prolonged_deceleration", fall_s, duration_s, level),) if fall_s else ()
    return list(tell(Story(duration_s, (Episode("variable_decelerations", 300, 600), *fall)), seed).seconds())


def make_model(folder, scratch):
    rows = ["file,ph"]
    for seed in range(18):
        ill = seed < 6
        trace = seconds(LABOUR_S, 1140 if ill else 0, seed + 1, 66 + seed)
        samples = [pair for second in trace for pair in zip(second.fhr1.bpm, second.toco, strict=True)]
        lines = [f"{index / 4},{rate},{toco}" for index, (rate, toco) in enumerate(samples)]
        (scratch / f"{seed}.csv").write_text("\n".join(["time_s,fhr1,toco", *lines]))
        rows.append(f"{seed}.csv,{6.9 if ill else 7.3}")
    (scratch / "outcomes.csv").write_text("\n".join(rows))
    quickly = ["--jobs", "1", "--trees", "12", "--repeats", "1", "--credit", "Synthetic labours"]
    assert train(["train", "--data", str(scratch), "--out", str(folder / "ward.onnx"), *quickly]) == 0


def make_record(folder):
    """A closed case and an open one, left as a kill leaves them. Returns the routes' shapes."""
    trace = seconds(LABOUR_S, LABOUR_S - 300)
    said = [Marker(), Note("Membranes ruptured", "AB"), BloodPressure(120, 80, 93, 82), Saturation(97, 84)]
    labour = b"".join(map(encode, [SYNTHETIC, *trace[:600], *said, Temperature(37.2), *trace[600:]]))
    program = [sys.executable, "-c", IN_THE_PAST]
    with closing(Cable()) as cable, running(cable, folder, "--capture", "line.cap", program=program) as box:
        routes = observe.routes(box, cable, labour, LABOUR_S)
        until(lambda: observe.captured_bytes(folder / "line.cap") == labour)
        shutil.copy(folder / "line.cap", folder / "labour.cap")
        box.tell("acknowledge")
        box.tell("new_patient")
        until(lambda: box.get()["case"] is None)
        cable.send(b"".join(map(encode, seconds(OPEN_CASE_S, 60, seed=99))))
        until(lambda: box.get()["t_s"] >= OPEN_CASE_S)
        box.tell("set_limits", low_bpm=100, high_bpm=170)
        box.tell("mark", text="Turned to her left side")
        until(lambda: "left side" in str(observe.stored_cases(folder / "data")[-1]["remarks"]))
        box.process.kill()
    (folder / "line.cap").unlink()
    return routes


def accepted_values():
    """Each setting's choices, or the two ends of its range."""
    found = {f"alarms.delays_s.{name}": rule.delay_bounds_s for name, rule in RULES.items() if rule.delay_bounds_s}
    schemas = msgspec.json.schema(Settings)["$defs"]
    for section in msgspec.structs.fields(Settings):
        for key, schema in schemas[section.type.__name__]["properties"].items():
            schema = schema.get("anyOf", [schema])[0]
            if values := schema.get("enum") or [schema[end] for end in ("minimum", "maximum") if end in schema]:
                found[f"{section.name}.{key}"] = values
    return found


def commands():
    """A body for each command, with every field."""
    examples = {"text": "Epidural", "twins": False, "low_bpm": 90, "high_bpm": 200}
    return [
        {"command": kind.__struct_config__.tag} | {name: examples[name] for name in kind.__struct_fields__}
        for kind in Command.__args__
    ]


def image_calls():
    """What the image's own files ask of a bundle."""
    scripts = "\n".join(path.read_text() for path in sorted((RELEASE / "device/system").rglob("*")) if path.is_file())
    return {
        "modules": sorted(set(re.findall(r"python\"? -m (ctg_edge[\w.]*)", scripts))),
        "questions": sorted(set(re.findall(r"(?m)^[^#\n]*\bask ([a-z-]+)", scripts))),
        "command_lines": [shlex.split(each) for each in re.findall(r"ExecStart=/usr/local/bin/ctg-edge (.*)", scripts)],
        "bundle_files": sorted(set(re.findall(r"\b(SHA256SUMS|VERSION|PYTHON|bin/python)\b", scripts))),
    }


def main(folder, scratch):
    shutil.copy(FIXTURES / "site.toml", folder)
    shutil.copy(RELEASE / "device/ctg-edge.toml", folder)
    shutil.copytree(RELEASE / "hil_tests/scenarios", folder / "scenarios")
    assert tomllib.loads((folder / "site.toml").read_text()).keys() == set(Settings.__struct_fields__)
    make_model(folder, scratch)
    routes = make_record(folder)
    data = shutil.copytree(folder / "data", scratch / "data")  # Reading may fold the log into the file.
    cases = observe.stored_cases(data)
    output("export", "--data-dir", data, "--case", cases[0]["case"]["id"], "--out", folder / "labour.csv")
    stored = {
        "cases": cases,
        "listing": list(map(json.loads, output("cases", "--data-dir", data, "--json").splitlines())),
        "exports": [observe.exported(data, each["case"]["id"], scratch) for each in cases],
    }
    (folder / "stored.json").write_text(json.dumps(stored))
    analysis = json.loads(output("analyze", "--json", "--config", "site.toml", "labour.csv", cwd=folder))
    offered = {
        "command_lines": observe.command_lines(),
        "signatures": observe.signatures(),
        "routes": routes,
        "commands": commands(),
        "analyze": observe.shape(analysis),
        "alarm_ids": list(RULES),
        "default_settings": msgspec.to_builtins(Settings()),
        "accepted_values": accepted_values(),
        "image": image_calls(),
    }
    (FIXTURES / "offered.json").write_text(json.dumps(offered, indent=1) + "\n")
    (folder / "site.toml").unlink()
    with tarfile.open(FIXTURES / "written.tar.xz", "w:xz") as archive:
        for path in sorted(folder.iterdir()):
            archive.add(path, path.name)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as made, tempfile.TemporaryDirectory() as temporary:
        (Path(temporary) / "synthetic").mkdir()
        main(Path(made), Path(temporary) / "synthetic")
