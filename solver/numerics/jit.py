"""Compile kernels with numba and keep the machine code on disk.

numba notices edits only to a kernel's own file, and would go on running the old body of a function that it
inlined from another. So the cache folder is named after the whole solver's source.
"""

import contextlib
import functools
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

from solver.version import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Let the compiler fuse and reorder arithmetic, but not assume that NaN and infinity never occur.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}
_ROOM = 50_000_000
"""Bytes that must be free to compile into, since numba fails outright if it cannot save. The kernels take 2 MB."""
COMPLETE = "complete"
"""A file that marks a folder as holding every kernel."""


@functools.cache
def cache_folder() -> Path | None:
    """Where compiled kernels are kept; None if that is full or not writable, so that each process compiles anew."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("samaritan") / "kernels"
    folder = Path(root) / fingerprint()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder if (folder / COMPLETE).exists() or shutil.disk_usage(folder).free > _ROOM else None
    except OSError:
        return None


def load_kernels(call_all: Callable[[], object]) -> None:
    """Make a call that needs every kernel. If those on disk are damaged, compile them again."""
    if (folder := cache_folder()) is None:
        call_all()
        return
    try:
        call_all()
    except Exception:  # unpickling a damaged file fails in many ways, and a true fault will show again
        shutil.rmtree(folder, ignore_errors=True)
        call_all()
    with contextlib.suppress(OSError):
        (folder / COMPLETE).touch()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    folder = cache_folder()
    # numba reads this setting when it decorates. Putting it back leaves the caller's own kernels alone.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        compiler = numba.njit(cache=folder is not None, error_model="numpy", fastmath=_FAST_MATH, nogil=True)
        return compiler(function)
    finally:
        numba.config.CACHE_DIR = previous


def subroutine(function: Function) -> Function:
    """Compile a function that kernels call rarely, and that would crowd their loops if it were inlined."""
    return numba.njit(error_model="numpy", fastmath=_FAST_MATH)(function)


def inline(function: Function) -> Function:
    """Compile a small function that kernels call."""
    return numba.njit(error_model="numpy", fastmath=_FAST_MATH, forceinline=True)(function)
