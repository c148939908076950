"""The catalogues, and the way from a sentence in the source to its translation."""

import re

import pytest

from ctg_edge.screen.page import page_files
from ctg_edge.words import extraction, languages
from ctg_edge.words.html_text import translate_html


@pytest.fixture(scope="module")
def wanted():
    return extraction.sentences()


@pytest.fixture
def italian(tmp_path, monkeypatch):
    """A function that writes a catalogue of a language that the product does not have."""
    monkeypatch.setattr(languages, "CATALOGUES", tmp_path)
    languages.translations.cache_clear()
    languages.is_model_translated.cache_clear()
    yield lambda entries: (tmp_path / "it.po").write_text(entries, encoding="utf-8")
    languages.translations.cache_clear()
    languages.is_model_translated.cache_clear()


def test_sentences_are_found_in_python_scripts_and_html(wanted):
    assert {"Fetal signal lost", "Twin {number}", "BP", "Acknowledge", "Earlier"} <= set(wanted)
    assert "ctg-edge" not in wanted


def test_no_marked_sentence_escapes_the_extraction(wanted):
    """Babel passes over a call inside another's fields, or inside a Python f-string."""
    sources = (path for path in extraction.PACKAGE.rglob("*") if path.suffix in (".py", ".js"))
    marked = {found[1] for path in sources for found in re.findall(r"""\bN?_\((["'])(.+?)\1[,)]""", path.read_text())}
    assert len(marked) > 200 and marked <= set(wanted)


@pytest.mark.parametrize("code", [code for code in languages.LANGUAGES if code != "en"])
def test_each_catalogue_is_complete(wanted, code):
    """`python -m ctg_edge.words.extraction --update` adds an empty entry for each new sentence."""
    assert list(extraction.faults(code, wanted)) == []


def test_one_new_file_translates_python_scripts_and_html(italian):
    italian(
        'msgid "Acknowledge"\nmsgstr "Conferma <b>"\n\nmsgid "Twin {number}"\nmsgstr "Gemello {number}"\n\n'
        'msgid "Fetal signal lost"\nmsgstr "Segnale è perso"\n'
    )
    assert languages.translator("it")("Fetal signal lost") == "Segnale è perso"
    assert languages.translator("it")("Reduced variability") == "Reduced variability"
    files = page_files("it")
    assert b">Conferma &lt;b&gt;<" in files["index.html"] and b'<html lang="it">' in files["index.html"]
    assert b'"Gemello {number}"' in files["catalogue.js"]


@pytest.mark.parametrize("wrong", ["Gemello", "Gemello {numero}", "Gemello {number"])
def test_a_translation_with_wrong_fields_is_reported_and_never_used(italian, wrong):
    italian(f'msgid "Twin {{number}}"\nmsgstr "{wrong}"\n')
    assert languages.translator("it")("Twin {number}").format(number=2) == "Twin 2"
    assert "must have the fields ['number']" in next(extraction.faults("it", {"Twin {number}": "words.js"}))


def test_the_command_lists_what_is_lacking_and_updating_keeps_what_is_there(italian, wanted, monkeypatch, capsys):
    monkeypatch.setattr(extraction, "sentences", lambda: wanted)
    italian('msgid "Acknowledge"\nmsgstr "Conferma"\n\nmsgid "Gone"\nmsgstr "Andato"\n')
    assert extraction.main(["it", "--update"]) == 1
    assert capsys.readouterr().out.count("it: lacks") == len(wanted) - 1
    assert languages.written("it") == {"Acknowledge": "Conferma"}
    assert 'msgid "Fetal signal lost"\nmsgstr ""' in languages.catalogue_path("it").read_text()


def test_a_new_catalogue_counts_as_a_models_until_a_person_signs_it_and_updating_keeps_their_work(italian):
    sentences = {"Acknowledge": "index.html", "Mark": "index.html"}
    extraction.update("it", sentences)
    assert languages.is_model_translated("it") and not languages.is_model_translated("en")

    kept = ["# Tradotto da Ada.", "Last-Translator: Ada", "# Da rivedere", "#, fuzzy", 'msgstr "Conferma"']
    italian('{}\nmsgid ""\nmsgstr "{}\\n"\n\n{}\n{}\nmsgid "Acknowledge"\n{}\n'.format(*kept))
    extraction.update("it", sentences)
    assert all(line in languages.catalogue_path("it").read_text() for line in [*kept, 'msgid "Mark"'])
    languages.is_model_translated.cache_clear()
    assert not languages.is_model_translated("it")


def test_html_keeps_its_markup_and_spacing():
    page = '<p aria-label="a key"><b>two\n  words</b> unit <i>−</i></p>'
    assert translate_html(page, str.upper) == '<p aria-label="A KEY"><b>TWO WORDS</b> UNIT <i>−</i></p>'
