"""Progress on standard error: a moving bar in a terminal, and a line now and then in a log."""

import sys
from collections.abc import Iterable
from typing import TypeVar, cast

from tqdm import tqdm

Item = TypeVar("Item")


def progress(items: Iterable[Item], label: str, total: int, unit: str) -> Iterable[Item]:
    pace_s = 0.2 if sys.stderr.isatty() else 20
    bar = tqdm(items, label, total, unit=unit, mininterval=pace_s, maxinterval=pace_s, delay=2)
    return cast(Iterable[Item], bar)
