"""Keep the stations' pairs in a temporary file, so that memory holds one station's at a time."""

import os
import pickle
import tempfile
from typing import IO, Generic, TypeVar

from vgi_solar.errors import StoreError

Value = TypeVar("Value")


class PairCache(Generic[Value]):
    """A value for each station id: its pairs, in whichever form.

    `file` is an unbuffered temporary file, which several caches may share.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._extents: dict[int, tuple[int, int]] = {}

    def __setitem__(self, station_id: int, value: Value) -> None:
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
        offset, size = self._extents[station_id]
        self._file.seek(offset)
        value: Value = pickle.loads(self._file.read(size))
        return value
