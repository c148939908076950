"""Faults inside the runtime's process. The rig puts this folder on PYTHONPATH, so the product needs no switch.

$CTG_RIG is a folder. Its `plan.json` lists what to prepare at start-up, and other files in it turn each fault on.
"""

import json
import os
import resource
import signal
import sys
import time
from importlib.machinery import PathFinder
from pathlib import Path

FOLDER = Path(os.environ["CTG_RIG"])
BOOT_ID = "/proc/sys/kernel/random/boot_id"
PLAN = json.loads((FOLDER / "plan.json").read_text())


def jump_the_wall_clock():
    true_time = time.time
    time.time = lambda: true_time() + sum(float(flag.suffix[1:]) for flag in FOLDER.glob("jump-*"))


def number_the_boot():
    read_text = Path.read_text

    def read(path, *arguments, **keywords):
        return f"boot {PLAN['boots']}" if str(path) == BOOT_ID else read_text(path, *arguments, **keywords)

    Path.read_text = read


def sabotage(module, target, quietly):
    *owners, name = target.partition(":")[2].split(".")
    owner = module
    for each in owners:
        owner = getattr(owner, each)
    original, flag = getattr(owner, name), FOLDER / target

    def sabotaged(*arguments, **keywords):
        if not flag.exists():
            return original(*arguments, **keywords)
        if quietly:
            return None
        raise ArithmeticError("injected by the rig")

    setattr(owner, name, sabotaged)


class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name in PLAN["dying_imports"]:
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            signal.raise_signal(signal.SIGILL)
        targets = {each: quietly for each, quietly in PLAN["functions"].items() if each.startswith(f"{name}:")}
        if not targets or (spec := PathFinder.find_spec(name, path)) is None:
            return None
        execute = spec.loader.exec_module

        def execute_and_sabotage(module):
            execute(module)
            for each, quietly in targets.items():
                sabotage(module, each, quietly)

        spec.loader.exec_module = execute_and_sabotage
        return spec


sys.meta_path.insert(0, Finder)
if PLAN["wall_clock"]:
    jump_the_wall_clock()
if PLAN["boots"]:
    number_the_boot()
