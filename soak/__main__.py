"""`python -m soak`: shifts from the public recordings, then real kills. It exits with 1 if a promise was broken."""

import argparse
import os
import signal
import sys
import traceback
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import count

from ctg_edge.errors import InputError
from ctg_edge.startup import kernel_cache


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m soak", description=__doc__)
    parser.add_argument("--hours", type=float, default=10_000, help="of trace; default: %(default)s")
    parser.add_argument("--kills", type=int, default=200, help="real SIGKILLs; default: %(default)s")
    parser.add_argument("--from-seed", type=int, default=0, metavar="N", help="each seed is one shift of about 8 h")
    parser.add_argument("--to-seed", type=int, metavar="N", help="stop before this seed, even if hours are left")
    args = parser.parse_args()
    for library in ("OPENBLAS", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    totals: Counter[str] = Counter()
    try:
        _soak(args, totals)
    except KeyboardInterrupt:
        print("Stopped. The part under way is not counted.")
    except InputError as error:
        print(f"soak: {error}", file=sys.stderr)
        return 2
    hours, failures = totals.pop("seconds", 0) / 3600, totals.pop("failures", 0)
    counts = "".join(f", {number} {name}" for name, number in sorted(totals.items()))
    print(f"Summary: {hours:.0f} hours, {failures} failures{counts}")
    return 1 if failures else 0


def _soak(args: argparse.Namespace, totals: Counter[str]) -> None:
    kernel_cache.ensure()  # Or the first boxes would still be compiling when their final events are due.
    from soak.kills import KILLS_A_RECORD, run_kills
    from soak.labours import recordings, run_shift

    recordings()
    for seed in count(args.from_seed):
        if totals["seconds"] >= 3600 * args.hours or seed == args.to_seed:
            break
        _try(partial(run_shift, seed), f"--kills 0 --from-seed {seed} --to-seed {seed + 1}", totals)
        print(f"seed {seed}: {totals['seconds'] / 3600:.1f} hours, {totals['failures']} failures", flush=True)
    for seed, done in enumerate(range(0, args.kills, KILLS_A_RECORD), args.from_seed):
        kills = min(KILLS_A_RECORD, args.kills - done)
        _try(partial(run_kills, seed, kills), f"--hours 0 --from-seed {seed} --kills {kills}", totals)
        print(f"seed {seed}: {totals['real kills']} real kills, {totals['failures']} failures", flush=True)


def _try(part: Callable[[], Counter[str]], replay: str, totals: Counter[str]) -> None:
    """What a failed part did is not counted."""
    try:
        totals.update(part())
    except Exception:
        totals["failures"] += 1
        print(f"FAILED. Again: python -m soak {replay}\n{traceback.format_exc()}", flush=True)


sys.exit(main())
