"""Lists what each language's catalogue lacks: `python -m ctg_edge.words.extraction [--update] [CODE ...]`."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Formatter

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from ctg_edge import __version__
from ctg_edge.words import languages
from ctg_edge.words.html_text import translate_html

PACKAGE = Path(__file__).parents[1]
_MARKS = {"_": None, "N_": None, "translate": None}
_METHODS = {".py": "python", ".js": "javascript"}
_HEADER = f"{languages.MODEL_TRANSLATED} A clinician who speaks the language must check it before use."


def sentences() -> dict[str, str]:
    """Every sentence in the source, with the first file that has it."""
    found: dict[str, str] = {}
    for path in sorted(PACKAGE.rglob("*")):
        for sentence in _sentences_of(path):
            found.setdefault(sentence, path.relative_to(PACKAGE).as_posix())
    return found


def _sentences_of(path: Path) -> list[str]:
    found: list[str] = []

    def collect(sentence: str) -> str:
        found.append(sentence)
        return sentence

    if path.suffix == ".html":
        translate_html(path.read_text(encoding="utf-8"), collect)
    elif path.suffix in _METHODS:
        marked = extract_from_file(_METHODS[path.suffix], path, _MARKS, options={"parse_template_string": True})
        found += [sentence for _, sentence, *_ in marked if isinstance(sentence, str)]
    return found


def faults(code: str, wanted: dict[str, str]) -> Iterator[str]:
    """A line for each sentence that the catalogue lacks, or whose translation has other `{fields}`."""
    given = languages.written(code)
    for sentence, path in wanted.items():
        if sentence not in given:
            yield f"{code}: lacks {sentence!r} ({path})"
        elif not languages.has_same_fields(sentence, given[sentence]):
            fields = sorted(name for _, name, _, _ in Formatter().parse(sentence) if name)
            yield f"{code}: {given[sentence]!r} must have the fields {fields}"


def _catalogue(code: str) -> Catalog:
    if not languages.catalogue_path(code).is_file():
        return Catalog(locale=code, project="ctg-edge", version=__version__, header_comment=_HEADER, fuzzy=False)
    with languages.catalogue_path(code).open("rb") as file:
        return read_po(file)


def update(code: str, wanted: dict[str, str]) -> None:
    """Write the catalogue with an entry for each sentence, empty where it is new, and with no others.

    Its header stays, and so do its translators' comments and fuzzy entries.
    """
    catalogue = _catalogue(code)
    given = {entry.id: entry for entry in catalogue if entry.id}
    for sentence in given:
        del catalogue[sentence]
    for sentence, path in wanted.items():
        old = given.get(sentence, Message(sentence, ""))
        entry = catalogue.add(sentence, old.string, locations=[(path, 0)], user_comments=old.user_comments)
        entry.flags = old.flags & {"fuzzy"}
    languages.CATALOGUES.mkdir(exist_ok=True)
    with languages.catalogue_path(code).open("wb") as file:
        write_po(file, catalogue, width=120, include_lineno=False)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m ctg_edge.words.extraction", description=__doc__)
    parser.add_argument("codes", metavar="CODE", nargs="*", help="a language, such as fr (all in the table)")
    parser.add_argument("--update", action="store_true", help="add empty entries to the catalogue, or create it")
    args = parser.parse_args(argv)
    wanted = sentences()
    lines: list[str] = []
    for code in args.codes or [code for code in languages.LANGUAGES if code != "en"]:
        if args.update:
            update(code, wanted)
        lines += faults(code, wanted)
    print("\n".join(lines) or f"Each catalogue has all {len(wanted)} sentences.")
    return 1 if lines else 0


if __name__ == "__main__":
    sys.exit(main())
