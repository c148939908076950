"""The seal, with a stand-in for the compiler. The rig's `damaged_cache` scenario uses the real one."""

import os
from pathlib import Path

import pytest

from ctg_edge.startup import kernel_cache, warm_up


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """The names of the files that had to be compiled."""
    names = []

    def compile_kernels(with_models):
        for name in ("a.nbi", "a.1.nbc"):
            file = Path(os.environ["NUMBA_CACHE_DIR"], "dsp", name)
            if not file.exists():
                file.parent.mkdir(exist_ok=True)
                file.write_bytes(b"machine code")
                names.append(name)

    monkeypatch.setattr(warm_up, "compile_kernels", compile_kernels)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert not kernel_cache.prepare()
    kernel_cache.fill()
    names.clear()
    return names


def test_a_sealed_folder_is_used_as_it_is(compiled):
    assert kernel_cache.prepare()
    kernel_cache.fill()
    assert compiled == []


@pytest.mark.parametrize("content", [b"", b"machine c0de"])
def test_a_damaged_file_is_compiled_again(compiled, tmp_path, content):
    next(tmp_path.rglob("a.1.nbc")).write_bytes(content)
    assert not kernel_cache.prepare()
    kernel_cache.fill()
    assert (compiled, kernel_cache.prepare()) == (["a.1.nbc"], True)


def test_without_its_seal_nothing_is_trusted(compiled, tmp_path):
    next(tmp_path.rglob("seal.json")).write_text('{"key": ')
    kernel_cache.fill()
    assert compiled == ["a.nbi", "a.1.nbc"]


def test_a_seed_spares_the_compiler(compiled, tmp_path, monkeypatch):
    monkeypatch.setenv("CTG_EDGE_KERNEL_SEED", str(tmp_path / "cache"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "other"))
    assert kernel_cache.prepare()
    assert compiled == []


def test_a_folder_that_cannot_be_written_gives_way_to_a_temporary_one(compiled, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file/cache"))
    monkeypatch.setattr(kernel_cache.tempfile, "tempdir", str(tmp_path))
    kernel_cache.fill()
    assert kernel_cache.prepare()
    assert "ctg-edge-kernels" in os.environ["NUMBA_CACHE_DIR"]


def test_the_process_that_analyses_never_compiles(compiled, tmp_path, monkeypatch):
    children = []
    monkeypatch.setattr(kernel_cache.subprocess, "call", lambda command, **_: children.append(command[-1]))
    kernel_cache.ensure()
    assert children == []
    next(tmp_path.rglob("seal.json")).unlink()
    kernel_cache.ensure()
    assert (children, compiled) == (["ctg_edge.startup.kernel_cache"], [])
