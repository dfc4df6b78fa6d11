"""Keep in the web process what many visitors ask for, so that only the first of them pays for it."""

import pickle
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

from flask_caching.backends.base import BaseCache

Value = TypeVar("Value")


def pickled_size(value: Any) -> int:
    """Estimate the bytes that a value holds, without copying its arrays."""
    arrays: list[pickle.PickleBuffer] = []
    return len(pickle.dumps(value, 5, buffer_callback=arrays.append)) + sum(memoryview(x).nbytes for x in arrays)


class MemoryCache(BaseCache):
    """This backend of flask-caching drops the least recently used values once they hold more than `limit` bytes.

    flask-caching's SimpleCache would evict by count, and copy a result of megabytes at every hit. Here all callers get
    the same object, which they must not change.
    """

    def __init__(self, limit: int, size_of: Callable[[Any], int] = pickled_size) -> None:
        super().__init__(default_timeout=0)
        self._limit, self._size_of, self._size = limit, size_of, 0
        self._entries: OrderedDict[str, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()
        self._making: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()

    def get(self, key: str) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        if (size := len(key) + self._size_of(value)) > self._limit:
            return False
        with self._lock:
            self._size += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = value, size
            while self._size > self._limit:
                self._size -= self._entries.popitem(last=False)[1][1]
        return True

    def remember(self, key: str, make: Callable[[], Value]) -> Value:
        """Return the value under a key, or make and keep it. Those who ask for it meanwhile wait for that one."""
        if (value := self.get(key)) is not None:
            return value
        with self._lock:
            making = self._making.setdefault(key, threading.Lock())
        with making:
            if (value := self.get(key)) is not None:
                return value
            if (made := make()) is not None:
                self.set(key, made)
            return made
