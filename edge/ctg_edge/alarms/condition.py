"""What detection hands to the life cycle."""

from typing import NamedTuple


class Condition(NamedTuple):
    """A rule's condition holds now. Whether that is an alarm yet is for the table to say."""

    id: str
    fetus: int | None = None
    lasted_s: float = 0
    urgent: bool = False
    """Take the rule's higher priority at once."""
    may_be_maternal: bool = False
    detail: str = ""
    """The cause, which follows the rule's advice."""
