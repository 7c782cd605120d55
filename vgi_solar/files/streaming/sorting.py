"""Regroup rows by station through a temporary file, whatever the order of the stations."""

import os
import tempfile
from array import array
from collections.abc import Iterator, Sequence
from typing import IO

import numpy as np
from numpy.typing import NDArray

from vgi_solar.clock import Floats
from vgi_solar.errors import VgiSolarError

_PIECE_ROWS = 2**19


class RowsByStation:
    """Rows of `width` numbers. `file` is an unbuffered temporary file, which may be shared."""

    def __init__(self, file: IO[bytes], width: int) -> None:
        self._file, self._width = file, width
        # For each station, the offset and the number of rows of each of its runs in the file.
        self._runs: dict[str, array[int]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._runs)

    def add(self, stations: Sequence[str], owner: NDArray[np.integer], rows: Floats) -> None:
        """Append rows. `owner` has each one's position in `stations`."""
        if (owner[1:] < owner[:-1]).any():
            rows = rows.take(owner.argsort(kind="stable"), axis=0)
        offset = self._file.seek(0, os.SEEK_END)
        for station, count in zip(stations, np.bincount(owner).tolist(), strict=True):
            self._runs.setdefault(station, array("q")).extend((offset, count))
            offset += count * self._width * rows.itemsize
        rest = rows.data.cast("B")
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise VgiSolarError(
                f"The rows cannot be kept in {tempfile.gettempdir()} ({error.strerror}); "
                "free some space there, or set TMPDIR."
            ) from None

    def pieces(self, station: str) -> Iterator[Floats]:
        """A station's rows in the order in which they came, a million or fewer at a time."""
        runs = np.reshape(self._runs[station], (-1, 2))
        # The last piece takes the remainder, since a few rows alone would not show their step.
        before, last = runs[:, 1].cumsum() - runs[:, 1], runs[:, 1].sum() // _PIECE_ROWS - 1
        numbers = np.minimum(before // _PIECE_ROWS, last)
        for piece in np.split(runs, np.flatnonzero(np.diff(numbers)) + 1):
            content = b"".join(self._read(*run) for run in piece.tolist())
            yield np.frombuffer(content).reshape(-1, self._width)

    def _read(self, offset: int, count: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(count * self._width * np.dtype(float).itemsize)
