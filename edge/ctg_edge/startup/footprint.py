"""Keeps the start short, and lets go of what only it needed."""

import contextlib
import ctypes
import gc
import mmap
import re
from collections.abc import Iterator
from pathlib import Path

_COMPILER_MAPPING = re.compile(r"^(\w+)-(\w+) r-.p .*/libllvmlite[^/\n]*\n(?:.*\n)*?Anonymous: +(\d+) kB", re.MULTILINE)


@contextlib.contextmanager
def loading() -> Iterator[None]:
    """Around the imports and the loading of the kernels."""
    gc.disable()
    try:
        yield
    finally:
        # A full collection would otherwise walk every object of every import, and stall the loop for some 70 ms.
        gc.freeze()
        gc.enable()
    with contextlib.suppress(OSError, AttributeError):  # Not Linux, or not glibc.
        libc = ctypes.CDLL(None)
        for start, length in _compiler_pages():
            libc.madvise(ctypes.c_void_p(start), ctypes.c_size_t(length), mmap.MADV_DONTNEED)
        libc.malloc_trim(0)


def _compiler_pages() -> list[tuple[int, int]]:
    """LLVM's read-only mappings that still equal its file, which the system reads again if they are needed."""
    mappings = _COMPILER_MAPPING.findall(Path("/proc/self/smaps").read_text(errors="replace"))
    return [(int(start, 16), int(end, 16) - int(start, 16)) for start, end, changed in mappings if changed == "0"]
