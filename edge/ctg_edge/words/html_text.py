"""The sentences of our own HTML pages. One function finds them, both to list them and to translate them."""

import html
import re

from ctg_edge.words import Translate

_SENTENCE = re.compile(r'(?<=>)[^<>]+(?=<)|(?<= aria-label=")[^"]+|(?<= placeholder=")[^"]+')
_UNTRANSLATED = {"ctg-edge"}


def translate_html(page: str, translate: Translate) -> str:
    """Each text between two tags, each `aria-label` and each `placeholder` is one sentence, if it holds a word."""

    def translated(match: re.Match[str]) -> str:
        sentence = " ".join(html.unescape(match[0]).split())
        if sentence in _UNTRANSLATED or not re.search("[A-Za-z]{2}", sentence):
            return match[0]
        return match[0].replace(match[0].strip(), html.escape(translate(sentence)))

    return _SENTENCE.sub(translated, page)
