"""The models, the alarm path and the loop's headroom, from one trial run on this box."""

import signal
import subprocess
import sys

import msgspec

from ctg_edge.doctor.result import CheckResult, CheckStatus
from ctg_edge.doctor.trial import Trial
from ctg_edge.domain.settings import AnalysisSettings

SLOW_S = 0.25
TOO_SLOW_S = 1.0
"""The loop has one second for each second of trace."""
_REINSTALL = "Install the release again, or write the card again."


def check_analysis(settings: AnalysisSettings) -> list[CheckResult]:
    command = [sys.executable, "-P", "-m", "ctg_edge.doctor.trial", msgspec.json.encode(settings).decode()]
    child = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if child.returncode == 0:
        return judge(msgspec.json.decode(child.stdout.splitlines()[-1], type=Trial))
    cause = signal.strsignal(-child.returncode) if child.returncode < 0 else child.stderr.strip().rpartition("\n")[2]
    return [CheckResult("Analysis", CheckStatus.FAIL, f"It cannot run here: {cause}", _REINSTALL)]


def judge(trial: Trial) -> list[CheckResult]:
    return [_models(trial), _alarm(trial), _headroom(trial)]


def _models(trial: Trial) -> CheckResult:
    if trial.refused or trial.risk is None:
        advice = f"If analysis.risk_model is set, correct or clear it. Otherwise: {_REINSTALL}"
        return CheckResult("Models", CheckStatus.FAIL, trial.refused or "The risk model gives no score", advice)
    if trial.corrected:
        found = (
            "The risk model still scores, but it was trained for an earlier engine, and these features of it have "
            f"been corrected since: {', '.join(trial.corrected)}"
        )
        advice = "Train it again with this release's `ctg-train train`, or clear analysis.risk_model."
        return CheckResult("Models", CheckStatus.WARN, found, advice)
    return CheckResult(
        "Models", CheckStatus.OK, ", ".join(f"{name} {version}" for name, version in trial.models.items())
    )


def _alarm(trial: Trial) -> CheckResult:
    if trial.alarm is None:
        return CheckResult(
            "Analysis", CheckStatus.FAIL, "A synthetic bradycardia raised no high-priority alarm", _REINSTALL
        )
    return CheckResult(
        "Analysis", CheckStatus.OK, f"A synthetic bradycardia raised the high-priority alarm {trial.alarm}"
    )


def _headroom(trial: Trial) -> CheckResult:
    found = (
        f"A second of trace takes {trial.mean_s * 1000:.2f} ms on average and {trial.slowest_s * 1000:.0f} ms at worst,"
        f" which leaves {max(0, 1 - trial.slowest_s):.0%} of it free"
    )
    if trial.slowest_s < SLOW_S:
        return CheckResult("Headroom", CheckStatus.OK, found)
    verdict = CheckStatus.WARN if trial.slowest_s < TOO_SLOW_S else CheckStatus.FAIL
    return CheckResult("Headroom", verdict, found, "Stop other programs, and check the power supply and the cooling.")
