"""The JSON file that travels beside an ONNX model."""

import codecs
import hashlib
from pathlib import Path
from typing import Any, Literal

import msgspec

from ctg_edge.analysis import ENGINE_VERSION
from ctg_edge.errors import InputError
from ctg_edge.models.corrections import FIRST_ENGINE_VERSION, corrected_since

SHIPPED = Path(__file__).parent
NAMES = ("false_signal", "patterns", "risk")


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    format: Literal[1] = 1
    name: str
    engine_version: int
    sha256: str
    features: tuple[str, ...]
    """The inputs, in order."""
    parameters: dict[str, float] = {}
    data: dict[str, Any] = {}
    """What it was trained on, with the credit and the seed."""
    figures: dict[str, Any] = {}

    @property
    def version(self) -> str:
        return self.sha256[:12]

    @property
    def corrected_features(self) -> tuple[str, ...]:
        """Those that the engine has corrected since the model learnt them."""
        return corrected_since(self.engine_version, self.features)


def save_model(path: Path, graph: bytes, **fields: Any) -> Manifest:
    """Write an ONNX graph and its manifest. `fields` are the manifest's, less the checksum and engine version."""
    manifest = Manifest(engine_version=ENGINE_VERSION, sha256=hashlib.sha256(graph).hexdigest(), **fields)
    path.write_bytes(graph)
    path.with_suffix(".json").write_bytes(msgspec.json.format(msgspec.json.encode(manifest), indent=1) + b"\n")
    return manifest


def read_manifest(path: Path) -> Manifest:
    """As written, or as Notepad has saved it since."""
    return msgspec.json.decode(path.read_bytes().removeprefix(codecs.BOM_UTF8), type=Manifest)


def read_model(path: Path, name: str) -> tuple[bytes, Manifest]:
    """A model's graph and manifest, if it is whole, is a `name` model and is for this engine or an earlier one."""
    manifest_path = path.with_suffix(".json")
    try:
        graph = path.read_bytes()
        manifest = read_manifest(manifest_path)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from error
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise InputError(f"{manifest_path}: not a model manifest: {error}") from error
    if hashlib.sha256(graph).hexdigest() != manifest.sha256:
        raise InputError(f"{path}: damaged: its checksum is not the one in {manifest_path.name}")
    if manifest.name != name:
        raise InputError(f"{path}: is a {manifest.name} model, not a {name} model")
    if not FIRST_ENGINE_VERSION <= manifest.engine_version <= ENGINE_VERSION:
        raise InputError(f"{path}: trained for engine {manifest.engine_version}, but this is engine {ENGINE_VERSION}")
    return graph, manifest
