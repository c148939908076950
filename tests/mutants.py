"""Mutation testing with mutmut: `python -m tests.mutants [PART…]`. It fails if a part's tests catch under 90%.

mutmut wants its source under `src/` and passes over properties, so it works on a copy in `build/mutants/PART` that is
laid out for it. The survivors' differences are written to `survivors.txt` there.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
LEAST_CAUGHT = 0.9
_PYTEST = """\
[tool.pytest.ini_options]
addopts = "--import-mode=importlib --tb=no --assert=plain -p no:cacheprovider"
pythonpath = [".", "src"]
"""
_PROPERTY = re.compile(r"^    @property\n(    def (\w+)\(.*\n(?:(?:        .*)?\n)+)", re.MULTILINE)


class Part(NamedTuple):
    files: str
    """Patterns under `ctg_edge/`."""
    tests: str
    """Paths under `tests/`. They should need no engine, or a mutant takes minutes."""


PARTS = {
    "lifecycle": Part(
        "alarms/lifecycle.py alarms/attention.py alarms/troubles.py alarms/table/rule.py",
        "alarms/test_lifecycle.py",
    ),
    "timers": Part("alarms/*timer*.py alarms/from_engine.py", "alarms/test_timers.py alarms/test_from_engine.py"),
    "watches": Part(
        "alarms/raw.py alarms/hearts.py alarms/*_watch.py alarms/monitoring_pause.py",
        "alarms/test_rate_watch.py alarms/test_signal_watch.py",
    ),
    "patients": Part("runtime/patients.py runtime/danger.py", "runtime/test_patients.py runtime/test_danger.py"),
}
"""Each file is paired with its nearest tests, which is quicker and stricter than running them all."""


def stage(part, folder):
    shutil.rmtree(folder, ignore_errors=True)
    package, skipped = folder / "src/ctg_edge", shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "edge/ctg_edge", package, ignore=skipped)
    shutil.copytree(ROOT / "tests", folder / "tests", ignore=skipped)
    shutil.copy(ROOT / "conftest.py", folder)
    files = [path for pattern in part.files.split() for path in package.glob(pattern)]
    for path in files:
        path.write_text(_PROPERTY.sub(r"\1    \2 = property(\2)\n\n", path.read_text()))
    settings = {
        "source_paths": ["src"],
        "only_mutate": [str(path.relative_to(folder)) for path in files],
        "disable_mutation_types": ["string.lower", "string.upper"],  # Each string is changed once already.
        "also_copy": ["conftest.py"],
        "pytest_add_cli_args_test_selection": [f"tests/{name}" for name in part.tests.split()],
    }
    lines = (f"{name} = {json.dumps(value)}\n" for name, value in settings.items())
    (folder / "pyproject.toml").write_text(_PYTEST + "[tool.mutmut]\n" + "".join(lines))


def mutmut(folder, *arguments, **options):
    command = [sys.executable, "-m", "mutmut", *arguments]
    env = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(command, cwd=folder, env=env, check=True, text=True, **options).stdout


def share_caught(name, jobs):
    folder = ROOT / "build/mutants" / name
    stage(PARTS[name], folder)
    mutmut(folder, "run", "--max-children", str(jobs))
    verdicts = re.findall(r"^\s*(\S+): (.+)$", mutmut(folder, "results", "--all", "true", capture_output=True), re.M)
    survivors = [mutant for mutant, verdict in verdicts if verdict not in ("killed", "timeout")]
    with (folder / "survivors.txt").open("w") as listing:
        listing.writelines(mutmut(folder, "show", mutant, capture_output=True) for mutant in survivors)
    print(f"{name}: {len(verdicts) - len(survivors)} of {len(verdicts)} caught. The rest are in {listing.name}")
    return 1 - len(survivors) / len(verdicts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", metavar="PART", nargs="*", help=f"{', '.join(PARTS)}; default: all")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    sys.exit(min(share_caught(name, args.jobs) for name in args.parts or PARTS) < LEAST_CAUGHT)
