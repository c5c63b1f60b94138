"""A cache of results, keyed by the content of their arguments. Its size is counted in cells."""

import hashlib
import io
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from types import NoneType
from typing import TypeVar, cast

from xlmort_udfs.cells import CellError, Grid

Result = TypeVar("Result")


def content_key(grid: Grid) -> bytes:
    """Return a key for a grid's content that tells TRUE from 1, which Python's equality does not."""
    if len(grid) == len(grid[0]) == 1 and type(grid[0][0]) in (NoneType, float, int, bool):
        return repr(grid[0][0]).encode()
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    # Without the memo, equal texts give equal bytes whether or not they are one object. But a failed
    # block is one error in thousands of cells, which is slow to pickle without it. Any row shows that.
    pickler.fast = CellError not in map(type, grid[len(grid) // 2])
    pickler.dump(grid)
    return hashlib.sha256(stream.getbuffer()).digest()


class Cache:
    """The most recently used results, while their sizes sum to at most `capacity` cells."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[Hashable, tuple[object, int]] = OrderedDict()
        self._lock = Lock()
        self.size = 0

    def get(self, key: Hashable, make: Callable[[], tuple[Result, int]]) -> Result:
        """Return what is kept under `key`, or what `make` returns beside its size."""
        with self._lock:
            if (entry := self._entries.get(key)) is not None:
                self._entries.move_to_end(key)
                return cast(Result, entry[0])
        result, size = make()
        with self._lock:
            if size <= self._capacity and key not in self._entries:
                self._entries[key] = result, size
                self.size += size
                while self.size > self._capacity:
                    self.size -= self._entries.popitem(last=False)[1][1]
        return result

    def clear(self) -> None:
        """Forget everything."""
        with self._lock:
            self._entries.clear()
            self.size = 0
