"""Answers the updater's questions by exit status: `python -m ctg_edge.appliance case|self-test|running`."""

import sys
import time
from pathlib import Path

from ctg_edge.annunciator.channel import address_of, ask_status
from ctg_edge.appliance.runtime_state import find_runtime, read_state
from ctg_edge.appliance.site_settings import SETTINGS_FILE, load_settings_or_defaults
from ctg_edge.doctor.analysis import check_analysis
from ctg_edge.doctor.result import CheckStatus
from ctg_edge.domain.settings import Settings
from ctg_edge.errors import InputError
from ctg_edge.store import default_data_dir
from ctg_edge.store.reader import Reader

CASE_IS_OPEN = 10
RECENT_S = 600
START_LIMIT_S = 300


def case_is_open(settings: Settings, data_dir: Path) -> bool:
    """Whether a patient may be on the monitor. A case in which no fetal rate has been seen does not count."""
    if state := read_state(find_runtime(settings.screen)):
        return state.case is not None and not state.standby
    # The runtime may be between two starts. If it stays away, the update may be what mends it.
    try:
        case = Reader(data_dir).open_case()
    except InputError:
        return False
    return case is not None and abs(time.time() - case.last_unix) < RECENT_S


def passes_self_test(settings: Settings) -> bool:
    results = check_analysis(settings.analysis)
    print(*results, sep="\n", file=sys.stderr)
    # The updater runs at the lowest priority, so its timing says nothing about the release.
    return all(result.verdict is not CheckStatus.FAIL for result in results if result.name != "Headroom")


def comes_up(settings: Settings, data_dir: Path, limit_s: float) -> bool:
    deadline = time.monotonic() + limit_s
    while time.monotonic() < deadline:
        state = read_state(find_runtime(settings.screen))
        if state and state.analysis == "unavailable":
            return False
        if state and state.analysis == "running" and ask_status(address_of(data_dir)):
            return True
        time.sleep(1)
    return False


def main(question: str) -> int:
    settings, data_dir = load_settings_or_defaults(SETTINGS_FILE)[0], default_data_dir()
    match question:
        case "case":
            return CASE_IS_OPEN if case_is_open(settings, data_dir) else 0
        case "self-test":
            return 0 if passes_self_test(settings) else 1
        case "running":
            return 0 if comes_up(settings, data_dir, START_LIMIT_S) else 1
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
