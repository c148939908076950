"""The table of languages. Each but English has a gettext catalogue, `catalogues/CODE.po`."""

import gettext
import io
from functools import cache
from pathlib import Path

from ctg_edge.words import Translate, in_english

CATALOGUES = Path(__file__).with_name("catalogues")

LANGUAGES = {
    "en": "English",
}
"""By the code that `[screen] language` takes, each under its own name."""


@cache
def translator(code: str) -> Translate:
    """A sentence that the catalogue lacks stays in English."""
    if code == "en":
        return in_english
    # Imported late, so that a box in English does not pay for Babel.
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with (CATALOGUES / f"{code}.po").open("rb") as catalogue:
        write_mo(compiled, read_po(catalogue))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled).gettext
