"""Hold the pairs during a validation: the first in memory, the rest in a temporary file."""

import os
import pickle
import tempfile
from typing import IO, Generic, TypeVar

from vgi_solar.errors import StoreError

Value = TypeVar("Value")

# About 300 station-years of quarter-hours, in 200 MB.
_PAIRS_IN_MEMORY = 5_000_000


class PairCache(Generic[Value]):
    """A value for each station id: its pairs, in whichever form.

    `file` is an unbuffered temporary file, which several caches may share.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._n_pairs = file, 0
        self._in_memory: dict[int, Value] = {}
        self._extents: dict[int, tuple[int, int]] = {}

    def add(self, station_id: int, value: Value, n_pairs: int) -> None:
        self._n_pairs += n_pairs
        if self._n_pairs <= _PAIRS_IN_MEMORY:
            self._in_memory[station_id] = value
            return
        rest = memoryview(pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        self._extents[station_id] = self._file.seek(0, os.SEEK_END), len(rest)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise StoreError(
                f"The pairs cannot be kept in {tempfile.gettempdir()} ({error.strerror}); "
                "free some space there, or set TMPDIR."
            ) from None

    def __getitem__(self, station_id: int) -> Value:
        if station_id in self._in_memory:
            return self._in_memory[station_id]
        offset, size = self._extents[station_id]
        self._file.seek(offset)
        value: Value = pickle.loads(self._file.read(size))
        return value
