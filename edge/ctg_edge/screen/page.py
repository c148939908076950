"""The files of a page, in the site's language."""

import json
from pathlib import Path

from ctg_edge.words.html_text import translate_html
from ctg_edge.words.languages import translations, translator

STATIC = Path(__file__).with_name("static")
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def page_files(language: str, folder: Path = STATIC) -> dict[str, bytes]:
    """By name. The HTML is translated here, and `catalogue.js` lets the scripts translate their own sentences."""
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in MEDIA_TYPES}
    for name in [name for name in files if name.endswith(".html")]:
        page = translate_html(files[name].decode(), translator(language))
        files[name] = page.replace('<html lang="en">', f'<html lang="{language}">').encode()
    constants = {"LANGUAGE": language, "CATALOGUE": translations(language)}
    script = "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in constants.items())
    return files | {"catalogue.js": script.encode()}
