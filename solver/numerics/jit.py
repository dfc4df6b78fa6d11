"""Compile kernels with numba, and keep their machine code on disk.

numba's own cache notices edits only to a kernel's file, so it would go on running the old body of a function that was
inlined from another. Here each kernel has a folder that is named after a digest of all that the compiler reads for
it: its bytecode and options, those of the functions that it calls, the constants that they use, and the fields of the
named tuples that they build or are annotated with. An edit to anything else, comments included, compiles nothing.

A kernel is loaded when it is first called. Processes that share the folders take turns to compile one, so that the
first compiles it and the others load it.
"""

import collections
import contextlib
import functools
import hashlib
import inspect
import logging
import os
import shutil
import sys
import time
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import IO, Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import caching
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import is_jitted

from solver.numerics.clock import clock_paused
from solver.version import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Let the compiler fuse and reorder arithmetic, but not assume that NaN and infinity never occur.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}
_OPTIONS |= {"no_cfunc_wrapper": True}  # nothing calls a kernel through a C pointer, and that entry is slow to compile
LOCK_TIMEOUT = 60.0
"""After waiting this many seconds for another process, which may be suspended, this one compiles the kernel itself."""
_ROOM = 50_000_000
"""Kernels are saved only if this many bytes are free. They take 2 MB."""
KEPT_VERSIONS, KEPT_DAYS = 4, 30
"""Besides its current folder, a kernel keeps this many others, for this long after they were last used."""
_MARK, _STEM = "made-by-samaritan", "samaritan-kernel"
"""Other programs may share NUMBA_CACHE_DIR. So a folder that is made here holds a file named _MARK, the files of its
code are named after _STEM, and nothing else is ever removed."""
_LIBRARIES = {"builtins", "math", "numpy", "types", "typing"}
"""These change only with the versions of Python and numpy, which are part of every digest."""
_KERNELS: list[Any] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Annotate each argument that is a named tuple with its class."""
    compiled = numba.njit(**_OPTIONS, nogil=True)(function)
    if is_jitted(compiled):  # it is not under NUMBA_DISABLE_JIT
        compiled._cache = cache = _KernelCache(compiled)
        compiled.compile = cache.load_or_compile
        _KERNELS.append(compiled)
    return compiled


def subroutine(function: Function) -> Function:
    """Compile a function that kernels call rarely, and that would crowd their loops if it were inlined."""
    return numba.njit(**_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Compile a small function that kernels call."""
    return numba.njit(**_OPTIONS, forceinline=True)(function)


def intrinsic(function: Callable[..., Any]) -> Any:
    """Declare a function that writes LLVM code. Kernels that call it depend on its whole file, operators included."""
    declared = numba.extending.intrinsic(function)
    declared.source = Path(inspect.getfile(function)).read_bytes()
    return declared


def folder_of(compiled: Any) -> Path:
    """Return the folder for a kernel's machine code, as the kernel stands now."""
    parts = sys.implementation.cache_tag, numba.__version__, np.__version__, *_describe(compiled, (), set())
    digest = hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
    return _root() / f"{compiled.__module__}.{compiled.__name__}-{digest}"


@contextlib.contextmanager
def lock(function: Callable[..., Any], timeout: float) -> Iterator[bool]:
    """Take a function's lock among the processes that share the kernels, and yield whether that was done in time.

    Where there are no locks, as on Windows or in a read-only folder, every process is told to go ahead.
    """
    with contextlib.ExitStack() as stack:
        deadline, is_free = time.monotonic() + timeout, True
        with contextlib.suppress(ImportError, OSError):
            (folder := _root() / "locks").mkdir(parents=True, exist_ok=True)
            file = stack.enter_context((folder / f"{function.__module__}.{function.__name__}").open("ab"))
            while not (is_free := _try_lock(file)) and time.monotonic() < deadline:
                time.sleep(0.02)
        yield is_free


def _try_lock(file: IO[bytes]) -> bool:
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # it ends with the process, however that ends
    except BlockingIOError:
        return False
    return True


def _root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("samaritan") / "kernels")


def _describe(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[object]:
    """Yield all that the compiler can learn from a value, in code that mentions only these `names`."""
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    parts: Any = ()
    if value is None or value is ... or isinstance(value, int | float | str | bytes | np.generic):
        yield value
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.strides, value.tobytes()
    elif isinstance(value, tuple | list | set | frozenset):
        yield len(value)
        parts = type(value), *(value if isinstance(value, tuple | list) else sorted(value, key=repr))
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames, value.co_argcount
        parts = value.co_consts
    elif typing.get_origin(value):  # an annotation such as tuple[Chain, Chain]
        parts = typing.get_args(value)
    elif str(home).partition(".")[0] in _LIBRARIES:
        yield home, getattr(value, "__name__", type(value).__name__)
    elif isinstance(value, ModuleType):
        for name in (name for name in names if name in vars(value)):
            yield from _describe(vars(value)[name], tuple(other for other in names if other != name), seen)
    elif id(value) in seen:
        yield home, getattr(value, "__qualname__", "")
    elif is_jitted(value):
        seen.add(id(value))
        function, names = value.py_func, tuple(_names(value.py_func.__code__))
        yield home, function.__qualname__
        code = function.__code__
        constants = tuple(None if each is function.__doc__ else each for each in code.co_consts)
        parts = (
            code.replace(co_consts=constants),
            sorted(value.targetoptions.items()),
            function.__defaults__,
            list(typing.get_type_hints(function).values()),
            [cell.cell_contents for cell in function.__closure__ or ()],
            [function.__globals__[name] for name in names if name in function.__globals__],
        )
    elif isinstance(value, type) and hasattr(value, "_fields"):
        seen.add(id(value))
        yield home, value.__qualname__, value._fields
        parts = value.__new__.__defaults__, list(typing.get_type_hints(value).values())
    else:
        # What cannot be looked into may depend on any part of the solver.
        yield home, getattr(value, "__name__", repr(value)), getattr(value, "source", None) or fingerprint()
    for part in parts:
        yield from _describe(part, names, seen)


def _names(code: CodeType) -> Iterator[str]:
    """Yield the global names and attributes that a function mentions, with those of the functions nested in it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _KernelCache(caching.NullCache):
    """numba calls this for each new signature. By then the functions and constants that follow the kernel exist."""

    def __init__(self, compiled: Any) -> None:
        self._compiled, self._compile = compiled, compiled.compile

    def load_or_compile(self, signature: Any) -> Any:
        with clock_paused(), global_compiler_lock, contextlib.ExitStack() as self._until_saved:
            return self._compile(signature)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (code := self._load(signature, context)) is not None:
            return code
        on_compiling(True)
        self._until_saved.callback(on_compiling, False)
        self._until_saved.enter_context(lock(self._compiled, LOCK_TIMEOUT))
        return self._load(signature, context)  # another process may have saved it meanwhile

    def _load(self, signature: Any, context: Any) -> Any:
        folder = folder_of(self._compiled)
        with contextlib.suppress(OSError):
            os.utime(folder)
        # numba's `load_overload` would set up the whole compiler. Machine code needs only the memory allocator.
        rtsys.initialize(context)
        try:
            return self._files(folder)._load_overload(signature, context)
        except Exception:  # unpickling a damaged file fails in many ways, and a true fault will show when compiling
            _remove(folder)
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        with contextlib.suppress(OSError):  # then each process compiles anew
            (folder := folder_of(self._compiled)).mkdir(parents=True, exist_ok=True)
            (folder / _MARK).touch()
            if shutil.disk_usage(folder).free > _ROOM:
                self._files(folder).save_overload(signature, code)
        _remove_old_folders()

    def _files(self, folder: Path) -> Any:
        """Return numba's own cache, but in this folder, and blind to the kernel's file and line."""

        class Locator(caching._CacheLocator):
            get_cache_path = staticmethod(lambda: str(folder))
            get_source_stamp = get_disambiguator = staticmethod(lambda: "0")
            from_function = classmethod(lambda cls, *_: cls())

        class Implementation(caching.CompileResultCacheImpl):
            def __init__(self, _function: Any) -> None:
                # numba would choose by NUMBA_CACHE_LOCATOR_CLASSES, and its own locators miss edits to other files.
                self._locator, self._filename_base = Locator(), _STEM

        class Files(caching.FunctionCache):
            _impl_class = Implementation

        return Files(self._compiled.py_func)


@functools.cache
def announce_compiling() -> None:
    """Explain the wait, once in a process. Python prints the warning unless the program has set up logging."""
    logging.getLogger(__name__).warning(
        "Compiling the solver for this machine, which takes 10 to 20 s for a first solve. "
        "The code is kept until the processor, Python, numba or numpy changes."
    )


def on_compiling(begins: bool) -> None:
    """Hear that the wait for a kernel that is not on disk begins, or ends. A program may replace this function."""
    announce_compiling()


def _remove_old_folders() -> None:
    count, unwanted = collections.Counter[str](), []
    with contextlib.suppress(OSError):  # another process may be doing the same
        folders = (mark.parent for mark in _root().glob(f"*/{_MARK}"))
        for used, folder in sorted(((each.stat().st_mtime, each) for each in folders), reverse=True):
            count[name := folder.name.rpartition("-")[0]] += 1
            if count[name] > KEPT_VERSIONS + 1 or time.time() - used > KEPT_DAYS * 86400:
                unwanted.append(folder)
    if unwanted:  # only then is it worth taking the digest of every kernel
        for folder in set(unwanted) - {folder_of(each) for each in _KERNELS}:
            _remove(folder)


def _remove(folder: Path) -> None:
    """Delete the files that this module wrote in a kernel's folder, and the folder too if it then holds nothing."""
    with contextlib.suppress(OSError):
        for file in (*folder.glob(f"{_STEM}.*"), folder / _MARK):
            file.unlink(missing_ok=True)
        folder.rmdir()
