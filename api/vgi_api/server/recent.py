"""A small cache for results that take seconds, shared by the server's threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Recent(Generic[Value]):
    """The last few results by key. One is computed at a time, while known ones are still given."""

    def __init__(self, most: int) -> None:
        self._most, self._kept = most, OrderedDict[Hashable, Value]()
        self._reading, self._computing = threading.Lock(), threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        if known := self._known(key):
            return known[0]
        with self._computing:
            if known := self._known(key):
                return known[0]
            value = compute()
            with self._reading:
                self._kept[key] = value
                if len(self._kept) > self._most:
                    self._kept.popitem(last=False)
            return value

    def _known(self, key: Hashable) -> list[Value]:
        with self._reading:
            if key not in self._kept:
                return []
            self._kept.move_to_end(key)
            return [self._kept[key]]
