"""Which column or signal holds which channel, from the names that monitors, archives and people give them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.recording import CHANNELS

_FETAL = r"(fhr|hr|fcf|rcf|fhf|fh|us|f(o?etal|o?etus)(heartrate|heart|hr|rate)?|heartrate)"
_UNIT = r"(value|signal|raw|ext|int|rel|us|doppler)?(bpm|1min|beatsmin|beatsperminute|mmhg|kpa|nd|au|nu|units?)?"
_TIME_UNIT = r"(in)?(ms|msec|milliseconds?|s|secs?|seconds?|min|mins|minutes?|h|hours?|utc|local|(hh)?mmss\w*)"
COUNTDOWN = r"(to|until|before)(birth|delivery|end)|remaining|countdown"
_NAMES = {
    "fhr1": rf"({_FETAL}(0?1|a)?|twin(1|a)){_UNIT}",
    "fhr2": rf"({_FETAL}(0?2|b)|twin(2|b)){_UNIT}",
    "mhr": rf"(mhr|hrm|fcm|mhf|mecg|(mat|maternal|mother)(heartrate|hr|rate|pulse)?|pulse){_UNIT}",
    "toco": rf"(to[ck]o(gram|graph|meter|ua)?|uc|ua(toco)?|up|iupc?|contractions?|wehen"
    rf"|uterine(act|activity|contractions?|pressure)?)1?{_UNIT}",
    "time": rf"(t|(date|clock|elapsed|relative|sample|unix)?time|timestamp|clock|timeofday|elapsed|offset|epoch"
    rf"|zeit|uhrzeit|temps|heure|tiempo|hora|tempo|tijd|cas)({_TIME_UNIT})?"
    r"|ms|milliseconds|s|secs?|seconds?|min|minutes?"
    rf"|({_TIME_UNIT}|time)?({COUNTDOWN})({_TIME_UNIT})?",
    "date": r"date|datum|fecha|day",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _NAMES.items()}
_BRACKETED = re.compile(r"[(\[{][^)\]}]{0,40}[)\]}]")
_ANYONES_RATE = re.compile(rf"(hr|heartrate){_UNIT}")
_SAYS_FETAL = re.compile(r"fhr|fo?et(al|us)|baby")
_FILE_WORDS = {"bpm": "fhr1", "uterus": "toco"}
_TOO_SHORT_FOR_A_FILE = ("up", "us", "fh", "mat")
_LONGEST_NAME = 80
_MOST_LISTED = 12
_MMHG_PER_KPA = 7.50062


def plain(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def role_of(name: str) -> str | None:
    """A channel's name in `CHANNELS`, "time", "date", or None for anything else."""
    if len(name) > _LONGEST_NAME:
        return None
    # The whole name goes first, since brackets may hold more than a unit: "FHR (2)", "HR (maternal)".
    outside = _BRACKETED.sub("", name)
    keys = map(plain, (name, "".join(_BRACKETED.findall(name)) + outside, outside))
    return next((role for key in keys for role, pattern in _PATTERNS.items() if pattern.fullmatch(key)), None)


def is_anyones_rate(name: str) -> bool:
    """A bare "HR" may be the mother's."""
    return bool(_ANYONES_RATE.fullmatch(plain(name)))


def channel_named(word: str) -> str | None:
    """The channel that a word in the name of a file or a folder stands for."""
    role = None if plain(word) in _TOO_SHORT_FOR_A_FILE else _FILE_WORDS.get(plain(word)) or role_of(word)
    return role if role in CHANNELS else None


def scale_of(role: str, label: str) -> float:
    """What turns a signal's unit into the wire's. `label` holds its name and unit."""
    return _MMHG_PER_KPA if role == "toco" and "kpa" in label.lower() else 1.0


def assign(names: Sequence[str], chosen: Mapping[str, str], lone: str | None = None) -> dict[str, int]:
    """The index of the name that plays each role. `chosen` is what the user said, and goes before any guess.

    `lone` is the channel that the file holds if it has only one signal, whatever that is called.
    """
    roles = {role: _find(names, wanted) for role, wanted in chosen.items()}
    taken = set(roles.values())
    for index, name in enumerate(names):
        role = role_of(name)
        if role is None or role in chosen or index in taken:
            continue
        if role not in roles:
            roles[role] = index
        elif role not in ("time", "date"):
            raise Unreadable(
                f"both {names[roles[role]]!r} and {name!r} could be {role}; choose with --column {role}=NAME or NUMBER"
            )
    signals = [
        index for index, name in enumerate(names) if name and index not in (roles.get("time"), roles.get("date"))
    ]
    if lone and len(signals) == 1 and not chosen.keys() & CHANNELS and _may_be(names[signals[0]], lone):
        return {role: index for role, index in roles.items() if role not in CHANNELS} | {lone: signals[0]}
    if not roles.keys() & {"fhr1", "fhr2"} and lone not in chosen:
        raise Unreadable(f"no fetal heart rate among {listed(names)}; name it with --column fhr1=NAME")
    if "fhr1" in roles and "fhr1" not in chosen and is_anyones_rate(guess := names[roles["fhr1"]]):
        for name in unread(names, roles):
            if _SAYS_FETAL.search(plain(name)):
                raise Unreadable(f"{guess!r} may be the mother's and {name!r} fetal; choose with --column fhr1=NAME")
    return roles


def _may_be(name: str, channel: str) -> bool:
    """A plain "HR" or "FHR" says nothing of which heart it is."""
    role = role_of(name)
    if role == "fhr1" and channel != "toco":
        return channel != "mhr" or not _SAYS_FETAL.search(plain(name))
    return role in (None, channel)


def unread(names: Sequence[str], roles: Mapping[str, int]) -> tuple[str, ...]:
    return tuple(name for index, name in enumerate(names) if name and index not in roles.values())


def _find(names: Sequence[str], wanted: str) -> int:
    for index, name in enumerate(names):
        if plain(name) == plain(wanted):
            return index
    numbers = [str(number + 1) for number in range(len(names))]
    if wanted in numbers:
        return numbers.index(wanted)
    raise Unreadable(f"--column names {wanted!r}, which is not among {listed(names)}")


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(repr(name[:30]) for name in names[:_MOST_LISTED])
    return shown + (", …" if len(names) > _MOST_LISTED else "") or "no signals"
