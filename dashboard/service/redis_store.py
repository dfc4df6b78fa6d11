"""Keep finished results in Redis, where every server and sweep that uses it finds them."""

import time
from typing import Any

import redis
from flask_caching.backends import RedisCache

from dashboard.service.store import Store, Verbatim

RESULTS, LEDGER, TOTAL = "samaritan:result:", "samaritan:ledger", "samaritan:bytes"
"""The ledger lists each entry's size and key, oldest first. Redis's own eviction would not spare the jobs' keys."""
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
            total = self._redis.pipeline().rpush(LEDGER, f"{len(entry)} {key}").incrby(TOTAL, len(entry)).execute()[1]
            while total > self.limit and (oldest := self._redis.lpop(LEDGER)):
                size, old = oldest.decode().split()
                total = self._redis.pipeline().delete(RESULTS + old).decrby(TOTAL, int(size)).execute()[1]
            self._cache.set(key, entry)
        except redis.RedisError as error:
            return "Redis is full" if isinstance(error, redis.OutOfMemoryError) else "Redis does not take them"
        return ""
