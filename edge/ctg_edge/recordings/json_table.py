"""JSON: an object for each sample, in an array or a line each, or an array for each channel."""

import json
import re
from pathlib import Path
from typing import Any

from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import MAX_JSON_MB, Unreadable
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.text import open_text
from ctg_edge.recordings.vectors import read_tree

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{"\]]|(-?[\d.]+|null|NaN)\s*,))')
"""A title in brackets is no JSON, and nor is a time in brackets."""


def begins(text: str) -> bool:
    return bool(_START.match(text))


def read(path: Path, options: ReadOptions) -> Contents:
    if path.stat().st_size > MAX_JSON_MB * 10**6:
        raise Unreadable(f"it is JSON over the limit of {MAX_JSON_MB} MB; save it as CSV")
    with open_text(path, options.encoding) as file:
        text = file.read()
    try:
        tree = _parse(text)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"it is JSON, but damaged or cut short ({error})") from None
    if isinstance(tree, dict) and "resourceType" in tree:
        raise Unreadable("it is a FHIR resource in JSON, which is not read; export the trace as CSV or EDF")
    return read_tree(tree, options, "JSON")


def _parse(text: str) -> Any:
    """The standard library's parser, since it takes the NaN that Python and MATLAB write for a lost sample."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return json.loads("[" + re.sub(r"(?<=[}\]])(?=\s*\n\s*[{\[])", ",", text) + "]")
