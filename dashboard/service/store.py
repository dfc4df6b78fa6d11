"""Finished results on disk, through flask-caching. Losing any of it costs time, never correctness."""

import contextlib
import logging
import threading
from pathlib import Path
from typing import IO, Any

from cachelib.serializers import BaseSerializer
from flask_caching.backends import FileSystemCache, NullCache

log = logging.getLogger(__name__)


class _Verbatim(BaseSerializer):
    """Entries are bytes already. The default would unpickle whatever it found in the folder."""

    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.write(value)

    def load(self, f: IO[bytes]) -> bytes:
        return f.read()


class Store:
    """Bytes by key, with the oldest dropped once there are more than `limit` bytes."""

    def __init__(self, folder: Path, limit: int) -> None:
        self._folder, self._limit = folder, limit
        self._lock = threading.Lock()
        self._cache: Any
        try:
            # flask-caching would evict by count, and results range from 20 kB to over 100 MB.
            self._cache = FileSystemCache(str(folder), threshold=0, default_timeout=0)
        except OSError as error:
            log.warning("Results will not be cached, because %s cannot be made: %s", folder, error.strerror)
            self._cache = NullCache()
        self._cache.serializer = _Verbatim()
        self._size = self._trim()

    def get(self, key: str) -> bytes | None:
        return self._cache.get(key)

    def put(self, key: str, data: bytes) -> None:
        self._cache.set(key, data)
        with self._lock:
            self._size += len(data)
            if self._size > self._limit:
                self._size = self._trim()

    def _trim(self) -> int:
        """Drop old entries until a tenth of the room is free, and return the bytes that remain."""
        entries = []
        for path in self._folder.glob("*"):
            with contextlib.suppress(OSError):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
        total = sum(size for _, size, _ in entries)
        for _, size, path in sorted(entries):
            if total <= 0.9 * self._limit:
                break
            with contextlib.suppress(OSError):
                path.unlink()
                total -= size
        return total
