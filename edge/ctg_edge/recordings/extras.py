"""The libraries of the `files` extra. They are heavy, and the device does without them."""

from importlib import import_module
from types import ModuleType

from ctg_edge.recordings.limits import Unreadable


def library(module: str, kind: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise Unreadable(f"it is {kind}; to read those, run `pip install 'ctg-edge[files]'`") from None
