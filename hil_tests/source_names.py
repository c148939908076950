"""Finds the function or module that a scenario names, wherever the code has moved since the scenario was written.

It reads the source and imports nothing, so that a scenario is checked without waiting for Numba.
"""

import ast
from functools import cache
from pathlib import Path

import ctg_edge

_PACKAGE = Path(ctg_edge.__file__).parent
_RENAMED = {
    "ctg_edge.alarms.channels": "ctg_edge.alarms.raw",
    "ctg_edge.alarms.condition": "ctg_edge.domain.alarm",
    "ctg_edge.alarms.patterns": "ctg_edge.alarms.from_engine",
    "ctg_edge.analysis.burden": "ctg_edge.analysis.patterns.event_features",
    "ctg_edge.analysis.deficit": "ctg_edge.analysis.patterns.burden",
    "ctg_edge.analysis.guideline": "ctg_edge.analysis.guidelines.classes",
    "ctg_edge.analysis.patterns": "ctg_edge.analysis.patterns.morphology",
    "ctg_edge.result": "ctg_edge.domain.result",
    "ctg_edge.summary": "ctg_edge.words.summary",
    "ctg_edge.wording": "ctg_edge.words.entries",
}
"""Released modules that their file's name does not lead to. One that only changed its folder is found by that name."""
_RENAMED_CLASSES = {"ctg_edge.analysis.deficit:Deficit": "Burden"}


def module_today(module: str) -> str:
    """The present name of one of the product's modules. Raises ValueError if there is none."""
    if not _is_ours(module):
        return module
    return _only(module, [module] if module in _sources() else _successors(module))


def function_today(function: str) -> str:
    """The present name of a `module:Class.method` or a `module:function`. Raises ValueError if there is none."""
    module, _, name = function.partition(":")
    if not name:
        raise ValueError(f"{function!r} is not module:function or module:Class.method")
    if not _is_ours(module):
        return function
    top, dot, rest = name.partition(".")
    top = _RENAMED_CLASSES.get(f"{module}:{top}", top)
    holders = [each for each in [module, *_successors(module)] if each in _sources() and top in _bound_in(each)][:1]
    holders = holders or [each for each in _sources() if _bound_in(each).get(top)]
    return f"{_only(function, holders)}:{top}{dot}{rest}"


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == _PACKAGE.name


def _only(wanted: str, found: list[str]) -> str:
    if len(found) != 1:
        raise ValueError(f"{wanted!r} could be in {' or '.join(found)}" if found else f"there is no {wanted!r}")
    return found[0]


def _successors(module: str) -> list[str]:
    if _RENAMED.get(module) in _sources():
        return [_RENAMED[module]]
    parent, _, last = module.rpartition(".")
    namesakes = [each for each in _sources() if each.endswith(f".{last}")]
    return [each for each in namesakes if each.startswith(f"{parent}.")] or namesakes


@cache
def _sources() -> dict[str, Path]:
    return {
        ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in sorted(_PACKAGE.rglob("*.py"))
    }


@cache
def _bound_in(module: str) -> dict[str, bool]:
    """Each name at the top of a module, and whether it is defined there rather than imported."""
    names = {}
    for node in ast.parse(_sources()[module].read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            names[node.name] = True
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names |= {alias.asname or alias.name: False for alias in node.names}
        elif isinstance(node, ast.Assign):
            names |= {target.id: True for target in node.targets if isinstance(target, ast.Name)}
    return names
