"""From a guideline's signs to the class shown: quick to worsen, slow to improve, never normal on too little signal."""

from typing import NamedTuple

from ctg_edge.analysis.guidelines.guideline import LEAST_RECENT_SIGNAL_S, Guideline, is_low_now
from ctg_edge.domain.facts import JUDGE_S, RECENT_S, Facts, Sign
from ctg_edge.domain.findings import Grade
from ctg_edge.domain.thresholds import (
    INCREASED_VARIABILITY_BPM,
    LOWEST_NORMAL_BPM,
    PATHOLOGICAL_DECELERATION_S,
    PROLONGED_DECELERATION_S,
    REDUCED_VARIABILITY_BPM,
)

NORMAL_SIGNAL_SHARE, SUSPICIOUS_SIGNAL_SHARE = 0.5, 0.25
"""Of the last JUDGE_S: what it takes to call a trace normal, and to call it suspicious."""

HOLD_S: dict[Grade, int] = {"pathological": 5 * 60, "suspicious": 5 * 60, "cannot assess": 5 * 60}
"""The worst first. A class is shown for this long after its last sign, unless a worse one is."""
AFTER_PATHOLOGICAL_S = 10 * 60
"""A pathological trace improves by way of suspicious, and is normal no sooner than this after its last sign."""
RELAPSE_S, RELAPSE_HOLD_S = 60 * 60, 20 * 60
"""A trace that is suspicious again within the first must then be free of it for the second."""


class Verdict(NamedTuple):
    grade: Grade
    reasons: tuple[Sign, ...]
    lasting: tuple[Sign, ...] = ()
    """The reasons that sound the class's own alarm."""

    @property
    def by_low_rate(self) -> bool:
        return all(sign.of_low_rate for sign in self.lasting)


def classify(facts: Facts, guideline: Guideline) -> Verdict:
    """This minute by itself. Too little signal hides neither a pathological sign nor a rate that is low now."""
    signs, doubt = guideline.read(facts), _doubt(facts)
    # The baseline takes some minutes to follow a fall that has become the new level.
    if not signs.suspicious and facts.under_normal_s > PROLONGED_DECELERATION_S:
        numbers = {"limit": LOWEST_NORMAL_BPM, "minutes": PATHOLOGICAL_DECELERATION_S // 60}
        signs.suspicious.append(Sign("rate_mostly_under", numbers))
    reasons = (*signs.without_alarm, *signs.lasting, *signs.suspicious, *doubt)
    if signs.lasting or signs.without_alarm:
        return Verdict("pathological", reasons, tuple(signs.lasting))
    if (signs.suspicious and _shows_enough(facts)) or (reasons and is_low_now(facts)):
        return Verdict("suspicious", reasons)
    if doubt or facts.baseline_bpm is None or facts.variability_bpm is None:
        return Verdict("cannot assess", doubt)
    baseline = Sign("baseline", {"bpm": round(facts.baseline_bpm)})
    band_bpm = round(facts.variability_bpm)
    usual = REDUCED_VARIABILITY_BPM <= band_bpm <= INCREASED_VARIABILITY_BPM
    variability = Sign("variability" if usual else "variability_passing", {"bpm": band_bpm})
    return Verdict("normal", (baseline, variability, guideline.free_of))


class SteadyClass:
    """One fetus's class under one guideline. Call `update` at each whole minute."""

    def __init__(self, guideline: Guideline) -> None:
        self._guideline = guideline
        self._latest: dict[Grade, tuple[int, Verdict]] = {}
        self._holds_s = dict(HOLD_S)
        self._sign_s: int | None = None
        """When a suspicious sign was last seen, shown or not."""
        self._normal: Verdict | None = None
        """The last minute's verdict, if that was normal."""

    def update(self, facts: Facts) -> Verdict:
        now = classify(facts, self._guideline)
        now = self._confirmed(facts, now)
        self._note(facts, now)
        for grade in HOLD_S:
            if grade == now.grade:
                break
            if self._is_held(grade, facts.t_s):
                seen_s, held = self._latest[grade]
                earlier = [sign._replace(ago_s=facts.t_s - seen_s) for sign in held.reasons]
                present = () if now.grade == "normal" else now.reasons
                ids = {sign.id for sign in present}
                # Only a trace that can be seen improves from pathological to suspicious.
                shown = held.grade if now.grade == "cannot assess" else grade
                return Verdict(shown, (*(sign for sign in earlier if sign.id not in ids), *present))
        return now

    def _confirmed(self, facts: Facts, now: Verdict) -> Verdict:
        """Events are revised for a minute or two, so a slow sign must be seen twice. A fall does not wait."""
        normal, self._normal = self._normal, now if now.grade == "normal" else None
        if now.grade != "suspicious":
            return now
        seen_before = self._sign_s is not None and facts.t_s - self._sign_s <= self._holds_s["suspicious"]
        self._sign_s = facts.t_s
        rate_is_down = is_low_now(facts) or facts.longest_deceleration_s > PROLONGED_DECELERATION_S
        return now if normal is None or seen_before or rate_is_down else normal

    def _is_held(self, grade: Grade, t_s: int) -> bool:
        return grade in self._latest and t_s - self._latest[grade][0] <= self._holds_s[grade]

    def _note(self, facts: Facts, now: Verdict) -> None:
        if now.grade == "cannot assess" and facts.watched_s < JUDGE_S:
            return  # That the trace was too short to judge is no reason to wait once it is long enough.
        if now.grade in ("suspicious", "pathological"):
            if "suspicious" in self._latest:
                free_s = facts.t_s - self._latest["suspicious"][0]
                if free_s > self._holds_s["suspicious"]:
                    self._holds_s["suspicious"] = RELAPSE_HOLD_S if free_s < RELAPSE_S else HOLD_S["suspicious"]
            if now.grade == "pathological":
                self._holds_s["suspicious"] = max(self._holds_s["suspicious"], AFTER_PATHOLOGICAL_S)
            self._latest["suspicious"] = (facts.t_s, now)
        self._latest[now.grade] = (facts.t_s, now)


def _shows_enough(facts: Facts) -> bool:
    recent = facts.recent_signal_s >= LEAST_RECENT_SIGNAL_S
    return recent and facts.watched_s >= JUDGE_S and facts.signal_share >= SUSPICIOUS_SIGNAL_SHARE


def _doubt(facts: Facts) -> tuple[Sign, ...]:
    """Why the trace cannot be called normal, whatever it shows."""
    if facts.recent_signal_s < LEAST_RECENT_SIGNAL_S:
        return (Sign("no_recent_signal", {"minutes": RECENT_S // 60}),)
    if facts.watched_s < JUDGE_S:
        return (Sign("short_trace", {"minutes": JUDGE_S // 60}),)
    if facts.signal_share < NORMAL_SIGNAL_SHARE:
        return (Sign("little_signal", {"percent": int(100 * facts.signal_share), "minutes": JUDGE_S // 60}),)
    if facts.maternal_pattern:
        return (Sign("maternal_pattern"),)
    if facts.baseline_bpm is None:
        return (Sign("baseline_unknown"),)
    return (Sign("variability_unknown"),) if facts.variability_bpm is None else ()
