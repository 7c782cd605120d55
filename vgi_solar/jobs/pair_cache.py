"""Keep the stations' pairs in a temporary file, so that memory holds one station's at a time."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from vgi_solar.errors import StoreError
from vgi_solar.validation.pairs import Pairs


class Spool:
    """Blocks of packed pairs, by station id and the time from which each holds them."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._places: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)

    def add(self, station_id: int, start: int, packed: bytes) -> None:
        try:
            self._places[station_id][start] = self._file.seek(0, os.SEEK_END), len(packed)
            rest = memoryview(packed)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise StoreError(
                f"The pairs cannot be kept in {tempfile.gettempdir()} ({error.strerror}); "
                "free some space there, or set TMPDIR."
            ) from None

    def forget(self, station_id: int) -> None:
        self._places[station_id].clear()

    def blocks(self, station_id: int, since: float = -float("inf")) -> Iterator[tuple[int, bytes]]:
        for start, (offset, size) in sorted(self._places[station_id].items()):
            if start >= since:
                self._file.seek(offset)
                yield start, self._file.read(size)

    def pairs(self, station_id: int) -> Pairs:
        return Pairs.joined([Pairs.unpacked(packed) for _, packed in self.blocks(station_id)])


@contextmanager
def open_spool() -> Iterator[Spool]:
    with tempfile.TemporaryFile(buffering=0) as file:
        yield Spool(file)
