"""The sentences that a user reads. They are written in English, and `languages.py` translates them."""

from collections.abc import Callable
from typing import NamedTuple

Translate = Callable[[str], str]
"""From a sentence as it stands in the source to the same in the box's language."""


def N_(sentence: str) -> str:
    """Marks a sentence for the catalogues, under gettext's usual name. It is translated where it is shown."""
    return sentence


def in_english(sentence: str) -> str:
    return sentence


class Wording(NamedTuple):
    """What an alarm says."""

    text: str
    check: str
    """What to check."""
