"""The table of languages. Each but English has a gettext catalogue, `catalogues/CODE.po`."""

from functools import cache
from pathlib import Path
from string import Formatter

from ctg_edge.words import Translate, in_english

CATALOGUES = Path(__file__).with_name("catalogues")

LANGUAGES = {
    "en": "English",
    "fr": "Français",
    "es": "Español",
    "pt": "Português",
    "de": "Deutsch",
}
"""By the code that `[screen] language` takes, each under its own name."""

MODEL_TRANSLATED = "# Model-translated."
"""How a catalogue's file begins until a person has made it their own."""


def catalogue_path(code: str) -> Path:
    return CATALOGUES / f"{code}.po"


@cache
def is_model_translated(code: str) -> bool:
    path = catalogue_path(code)
    return path.is_file() and path.read_bytes().startswith(MODEL_TRANSLATED.encode())


def written(code: str) -> dict[str, str]:
    """The translations that the catalogue's file holds, but for those that a translator marked as fuzzy."""
    if not catalogue_path(code).is_file():
        return {}
    # Imported late, so that a box in English does not pay for Babel.
    from babel.messages.pofile import read_po

    with catalogue_path(code).open("rb") as file:
        return {str(each.id): str(each.string) for each in read_po(file) if each.id and each.string and not each.fuzzy}


def has_same_fields(sentence: str, translation: str) -> bool:
    def fields(text: str) -> set[tuple[str, str | None]]:
        return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}

    try:
        return fields(sentence) == fields(translation)
    except ValueError:
        return False


@cache
def translations(code: str) -> dict[str, str]:
    """One with a wrong `{field}` is left out, since filling it in would raise in the middle of an alarm."""
    return {sentence: text for sentence, text in written(code).items() if has_same_fields(sentence, text)}


def translator(code: str) -> Translate:
    """A sentence that the catalogue lacks stays in English."""
    known = translations(code)
    return (lambda sentence: known.get(sentence, sentence)) if known else in_english
