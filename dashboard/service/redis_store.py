"""Keep finished results in Redis, where every server and sweep that uses it finds them."""

import contextlib
import time
from typing import Any

import redis
from flask_caching.backends import RedisCache

from dashboard.service.cluster import PREFIX, cause_of
from dashboard.service.store import Store, Verbatim

RESULTS, LEDGER, TOTAL = f"{PREFIX}result:", f"{PREFIX}ledger", f"{PREFIX}bytes"
"""The ledger lists each entry's size and key, oldest first. Redis's own eviction would not spare the jobs' keys.

Only keys under RESULTS that the ledger lists are ever deleted.
"""
SKIPPED_FOR = 1.0
"""After Redis fails to answer, reads are skipped for this many seconds, or a sweep would time out at every point."""


class _VerbatimCache(RedisCache):
    serializer: Any = Verbatim()


class RedisStore(Store):
    def __init__(self, client: redis.Redis, limit: int) -> None:
        super().__init__(limit)
        self._redis: Any = client
        self._cache = _VerbatimCache(client, default_timeout=0, key_prefix=RESULTS)
        self._skipped_until = 0.0

    def _read(self, key: str) -> bytes | None:
        try:
            return self._cache.get(key) if time.monotonic() > self._skipped_until else None
        except redis.RedisError:
            self._skipped_until = time.monotonic() + SKIPPED_FOR
            return None

    def _write(self, key: str, entry: bytes) -> str:
        try:
            self._cache.get("absent")  # writing is of no use if reading is refused
            if len(entry) > (room := self._room()):
                return "Redis has too little memory for a result"
            total = self._redis.pipeline().rpush(LEDGER, f"{len(entry)} {key}").incrby(TOTAL, len(entry)).execute()[1]
            while total > room and (oldest := self._redis.lpop(LEDGER)):
                size, old = oldest.decode().split()
                total = self._redis.pipeline().delete(RESULTS + old).decrby(TOTAL, int(size)).execute()[1]
            self._cache.set(key, entry)
        except redis.RedisError as error:
            return cause_of(error)
        return ""

    def _room(self) -> int:
        """Return the bytes that results may take. They leave half of Redis's own limit to the jobs under way."""
        with contextlib.suppress(redis.ResponseError):  # many hosts forbid INFO
            if most := self._redis.info("memory").get("maxmemory"):
                return min(self.limit, most // 2)
        return self.limit
