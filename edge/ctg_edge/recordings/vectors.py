"""Named vectors of samples, as JSON and MATLAB hold them, at any depth and with a rate beside them."""

import math
import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ctg_edge.recordings.cells import number
from ctg_edge.recordings.contents import Contents
from ctg_edge.recordings.limits import Unreadable
from ctg_edge.recordings.names import assign, is_anyones_rate, plain, role_of
from ctg_edge.recordings.options import ReadOptions
from ctg_edge.recordings.stamps import Stamps
from ctg_edge.recordings.table import Table

_RATE = re.compile(r"(fs|sr|srate|sfreq|hz|freq(uency)?|sampl(e|ing)(rate|freq(uency)?))(hz)?|ratehz")
_SAMPLES = ("values", "value", "data", "samples", "signal", "y")
"""Keys that say nothing of the channel, so the key above them names it."""
_LABELS = ("name", "label", "channel")
_MOST_DEPTH = 6
_MOST_COLUMNS = 32
_MOST_IN_A_PACKET = 240

_Leaf = tuple[tuple[str, ...], Any]
"""The keys that lead to a vector or to a single value, and that vector or value."""


def read_tree(tree: Any, options: ReadOptions, kind: str) -> Contents:
    """`tree` is dictionaries, lists and arrays within one another."""
    leaves = list(_leaves(tree, ()))
    found = _without_annotations([(keys, value) for keys, value in leaves if _is_vector(value)])
    if not found:
        raise Unreadable(f"it is {kind}, and holds no rows or vectors of samples")
    names = [_name(keys) for keys, _ in found]
    names = [
        ".".join(keys) if names.count(name) > 1 and role_of(name) in (None, "time") else name
        for name, (keys, _) in zip(names, found, strict=True)
    ]
    try:
        roles = assign(names, options.columns, options.channel)
        table = _table(names, roles, [value for _, value in found], options)
        if options.rate_hz is None and "time" not in roles:
            options = replace(options, rate_hz=_stated_rate_hz(leaves))
        return table.contents(options, kind)
    except Unreadable as error:
        raise Unreadable(f"as {kind}: {error}") from None


def _is_vector(value: Any) -> bool:
    return isinstance(value, list | np.ndarray)


def _without_annotations(found: list[_Leaf]) -> list[_Leaf]:
    """A list of events has times too, but they lie in a branch of their own and are not one for each sample."""
    rates = [(keys[:-1], len(value)) for keys, value in found if role_of(_name(keys)) in ("fhr1", "fhr2")]
    return [
        (keys, value)
        for keys, value in found
        if role_of(_name(keys)) != "time"
        or not rates
        or any(keys[:-1] == branch[: len(keys) - 1] or 2 * len(value) > length for branch, length in rates)
    ]


def _name(keys: tuple[str, ...]) -> str:
    """The innermost key that says something. In `mother.hr`, the outer one says whose rate it is."""
    name = next((key for key in reversed(keys) if plain(key) not in _SAMPLES), keys[-1] if keys else "value")
    if is_anyones_rate(name):
        owners = (key for key in reversed(keys) if role_of(key) in ("fhr1", "fhr2", "mhr") and not is_anyones_rate(key))
        return next(owners, name)
    return name


def _leaves(node: Any, keys: tuple[str, ...]) -> Iterator[_Leaf]:
    if len(keys) > _MOST_DEPTH:
        return
    if isinstance(node, np.ndarray) and (node.ndim != 1 or node.dtype == object):
        node = list(node) if node.ndim else node.item()
    if isinstance(node, Mapping):
        yield from _branches(node, keys)
    elif not isinstance(node, list):
        yield keys, node
    elif node and all(isinstance(row, Mapping) for row in node):
        for branch in _from_objects(node):
            yield from _leaves(branch, (*keys, "data"))
    elif node and all(map(_is_vector, node)):
        yield from _leaves(_from_matrix(node, (), _name(keys)), (*keys, "data"))
    elif node and not any(isinstance(each, Mapping) or _is_vector(each) for each in node):
        yield keys, node


def _branches(node: Mapping[Any, Any], keys: tuple[str, ...]) -> Iterator[_Leaf]:
    rows, names = node.get("data", node.get("rows")), node.get("columns")
    if isinstance(names, list) and isinstance(rows, list) and rows and all(map(_is_vector, rows)):
        node = {key: each for key, each in node.items() if each is not rows and each is not names}
        node |= _from_matrix(rows, names, "")
    elif node and list(node) == [str(index) for index in range(len(node))] and (keys or len(node) > _MOST_COLUMNS):
        yield from _leaves(list(node.values()), keys)  # pandas keys rows, or a column's cells, by their row numbers.
        return
    for key, each in node.items():
        if not str(key).startswith("__"):
            yield from _leaves(each, (*keys, str(key)))


def _from_objects(rows: list[Mapping[Any, Any]]) -> list[Any]:
    """An object for each sample, for each packet of samples, for each channel, or for each recording."""
    if _are_packets(rows):
        rows = [sample for packet in rows for sample in _unpacked(packet)]
    if not any(len(each) > 1 for each in rows[0].values() if _is_vector(each)):
        keys = dict.fromkeys(key for row in rows for key in row)
        if len(keys) > _MOST_COLUMNS * _MOST_COLUMNS:
            return []
        return [{key: [row.get(key) for row in rows] for key in keys}]
    labels = [next((row[key] for key in _LABELS if isinstance(row.get(key), str)), "data") for row in rows]
    return [{label: row} for label, row in zip(labels, rows[:_MOST_COLUMNS], strict=False)]


def _are_packets(rows: list[Mapping[Any, Any]]) -> bool:
    """As a monitor sends them: a time, and a few samples of the fetal rate."""
    roles = {role_of(str(key)): each for key, each in rows[0].items()}
    rate = roles.get("fhr1", roles.get("fhr2"))
    is_short = isinstance(rate, list) and 1 < len(rate) <= _MOST_IN_A_PACKET
    return is_short and len(rows) > 1 and "time" in roles and not _is_vector(roles["time"])


def _unpacked(packet: Mapping[Any, Any]) -> Iterator[dict[Any, Any]]:
    """An object for each sample. A slower channel's values are held, and all share the packet's time."""
    cells = {
        key: (each or [None]) if isinstance(each, list) else [each] for key, each in packet.items() if role_of(str(key))
    }
    count = max(map(len, cells.values()), default=0)
    for index in range(count):
        yield {key: each[index * len(each) // count] for key, each in cells.items()}


def _from_matrix(rows: Sequence[Any], names: Sequence[Any], label: str) -> dict[str, Any]:
    """Its longer side is time. Columns that neither `names` nor the first row names are numbered."""
    if len(set(map(len, rows))) > 1:
        return {}
    if not names and all(isinstance(cell, str) for cell in rows[0]) and any(map(role_of, rows[0])):
        names, rows = rows[0], rows[1:]
    columns = rows if not names and len(rows) < len(rows[0]) else list(map(list, zip(*rows, strict=True)))
    names = names or [f"{label} column {index + 1}" for index in range(len(columns))]
    return dict(zip(map(str, names), columns[:_MOST_COLUMNS], strict=False))


def _stated_rate_hz(leaves: list[_Leaf]) -> float | None:
    stated = {str(value) for keys, value in leaves if keys and _RATE.fullmatch(plain(keys[-1]))}
    try:
        rates_hz = {number(text.lower().removesuffix("hz")) for text in stated}
    except ValueError:
        return None
    if len(rates_hz) > 1:
        raise Unreadable("it states several sampling rates; put each channel in a file of its own")
    return rates_hz.pop() if rates_hz else None


def _table(names: list[str], roles: dict[str, int], vectors: list[Any], options: ReadOptions) -> Table:
    lengths = {names[index]: len(vectors[index]) for index in roles.values()}
    # A sample more or fewer at the end shifts nothing; any more suggests channels at different rates.
    if max(lengths.values()) - (count := min(lengths.values())) > 1:
        raise Unreadable("its vectors differ in length: " + ", ".join(f"{n!r} has {c}" for n, c in lengths.items()))
    table = Table(names, [""] * len(names), roles, Stamps(""), row_word="sample")
    table.lines = array("I", range(1, count + 1))
    for role, index in roles.items():
        if role not in table.channels and (role != "time" or options.rate_hz is not None):
            continue
        for row, cell in enumerate(vectors[index][:count]):
            try:
                if role == "time":
                    table.stamps.add(_text(cell), _text(vectors[roles["date"]][row]) if "date" in roles else "")
                else:
                    table.channels[role].append(math.nan if cell is None else number(_text(cell)))
            except ValueError:
                what = "a time" if role == "time" else "a number"
                raise Unreadable(
                    f"sample {row + 1}: {_text(cell)[:40]!r} under {names[index]!r} is not {what}"
                ) from None
    return table


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell)
