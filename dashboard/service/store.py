"""Keep finished results, through flask-caching. Losing any of them costs time, never correctness."""

import contextlib
import hashlib
import logging
import os
import re
import shutil
import stat
import threading
from abc import ABC, abstractmethod
from pathlib import Path
from typing import IO, Any

from cachelib.serializers import BaseSerializer
from flask_caching.backends import FileSystemCache

log = logging.getLogger(__name__)

DIGEST = hashlib.sha256().digest_size
LEFT_FREE = 10_000_000
"""The cache leaves this many bytes of a disk free."""
SIGNATURE = b"Samaritan's cache\n"
_OURS = re.compile(rb"\0{4}(%s|.{%d}\[\"\{\\\")" % (SIGNATURE, DIGEST), re.DOTALL)
"""The folder may hold other people's files, so only those that start like this are ever deleted. flask-caching writes
four zeros first. The second form is that of entries with no signature: a digest, and then the header of a result."""


class Store(ABC):
    """A store holds bytes by key, and drops the oldest once there are more than `limit` bytes.

    Each entry starts with a digest of its key and content, so one that is cut short, altered or misfiled is a miss.
    `problem` says why the latest entry could not be written, if it could not.
    """

    def __init__(self, limit: int) -> None:
        self.limit, self.problem = limit, ""

    def get(self, key: str) -> bytes | None:
        if (entry := self._read(key)) is None:
            return None
        if entry[:DIGEST] == _digest(key, data := entry[DIGEST:]):
            return data
        log.warning("Ignoring a damaged cache entry.")
        return None

    def put(self, key: str, data: bytes) -> None:
        if DIGEST + len(data) <= self.limit:
            self._note(self._write(key, _digest(key, data) + data))

    def _note(self, problem: str) -> None:
        if problem != self.problem:
            log.warning(f"Results are not being cached: {problem}." if problem else "Results are being cached again.")
        self.problem = problem

    @abstractmethod
    def _read(self, key: str) -> bytes | None: ...

    @abstractmethod
    def _write(self, key: str, entry: bytes) -> str:
        """Write an entry. Return the reason why that failed, or an empty string."""


def _digest(key: str, data: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(data)
    return digest.digest()


class Verbatim(BaseSerializer):
    """This serializer passes bytes through unchanged. The default would unpickle whatever it found."""

    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.write(value)

    def load(self, f: IO[bytes]) -> bytes:
        return f.read()

    def dumps(self, value: Any, protocol: int = 0) -> bytes:
        return value

    def loads(self, bvalue: Any) -> Any:
        return bvalue


class _Signed(Verbatim):
    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.writelines((SIGNATURE, value))

    def load(self, f: IO[bytes]) -> bytes:
        return f.read() if f.read(len(SIGNATURE)) == SIGNATURE else b""


class _Folder(FileSystemCache):
    serializer: Any = _Signed()

    def _run_safely(self, fn: Any, *args: Any, **kwargs: Any) -> Any:
        """cachelib would try a forbidden file for 16 s, and a volume that has changed hands is full of them."""
        try:
            return fn(*args, **kwargs)
        except PermissionError as error:
            raise FileNotFoundError(str(error)) from None


class FolderStore(Store):
    def __init__(self, folder: Path, limit: int) -> None:
        super().__init__(limit)
        self._folder, self._lock = folder, threading.Lock()
        self._cache: Any = None
        self._note(self._open())
        self._size = self._trim(self.limit)

    def _read(self, key: str) -> bytes | None:
        return self._cache.get(key) if self._cache else None

    def _write(self, key: str, entry: bytes) -> str:
        with self._lock:
            if problem := self._open(len(entry)):
                return problem
            written = self._cache.set(key, entry)
            self._size += len(entry)
            if self._size > self.limit:
                self._size = self._trim(self.limit)
            return "" if written else "the cache folder cannot be written to"

    def _open(self, needed: int = 0) -> str:
        """Open the folder and return any problem. Each write does, as it may be deleted, filled or mended meanwhile."""
        try:
            # flask-caching would evict by count, and results range from 2 kB to over 100 MB.
            self._cache = _Folder(str(self._folder), threshold=0, default_timeout=0)
            if (short := needed + LEFT_FREE - shutil.disk_usage(self._folder).free) > 0:
                held = sum(size for _, size, _ in self._entries())
                if held < short:
                    return "the cache folder's disk is full"
                self._size = self._trim(held - short)
        except OSError as error:
            self._cache = None
            return f"the cache folder cannot be made ({error.strerror})"
        return "" if os.access(self._folder, os.W_OK) else "the cache folder cannot be written to"

    def _trim(self, room: int) -> int:
        """Drop old entries until a tenth of `room` bytes is free, and return the bytes that remain."""
        entries = self._entries()
        total = sum(size for _, size, _ in entries)
        for _, size, path in sorted(entries):
            if total <= 0.9 * room:
                break
            with contextlib.suppress(OSError):
                path.unlink()
                total -= size
        return total

    def _entries(self) -> list[tuple[int, int, Path]]:
        """Return the time, size and path of each file that a store has written in the folder."""
        entries = []
        with contextlib.suppress(OSError):
            for path in self._folder.iterdir():
                with contextlib.suppress(OSError):
                    status = path.lstat()
                    if stat.S_ISREG(status.st_mode) and _is_ours(path):
                        entries.append((status.st_mtime_ns, status.st_size, path))
        return entries


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_OURS.match(file.read(2 * DIGEST)))
