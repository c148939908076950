"""Runs the benchmarks, and prints the tables of `docs/performance.md` and `docs/hospital.md`."""

import argparse
import compileall
import os
import platform
import re
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from ctg_edge.errors import InputError
from ctg_edge.startup import kernel_cache
from ctg_training.data import data_folder


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("--only", choices=("engine", "runtime", "ward"))
    parser.add_argument("--data", type=Path, help="a folder of .fhrm labours")
    args = parser.parse_args()
    labours = []
    if args.only != "ward":
        try:
            labours = sorted(data_folder("labours", args.data).glob("*.fhrm"))
        except InputError as error:
            parser.error(str(error))
        if not labours:
            parser.error("no .fhrm files there")
    kernel_cache.ensure()
    compileall.compile_dir(Path(kernel_cache.__file__).parents[1], quiet=1)  # As any install does.
    from bench import engine, runtime, ward

    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.IGNORECASE)
    print(f"{model[1] if model else platform.machine()}, one core; Python {platform.python_version()}\n")
    # What is measured gets the last core to itself. The sender and the viewers get the rest.
    cores = sorted(os.sched_getaffinity(0))
    if args.only in (None, "engine"):
        os.sched_setaffinity(0, cores[-1:])
        engine.report(labours)
    if args.only in (None, "runtime"):
        os.sched_setaffinity(0, cores[:-1] or cores)
        runtime.report(labours, cores[-1])
    if args.only in (None, "ward"):
        os.sched_setaffinity(0, cores)
        ward.report()


main()
