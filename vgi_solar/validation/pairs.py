"""One station's pairs, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, Floats, Mask, Seconds

# Months since January 1970.
Months = NDArray[np.int32]
# Of one pair.
PACKED_BYTES = 32


@dataclass(frozen=True)
class Pairs:
    """Ordered by start and end. A pair's UTC month and hour are those of its middle."""

    start: Seconds
    end: Seconds
    ground: Floats
    satellite: Floats

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        parts = parts or [cls.unpacked(b"")]
        columns = zip(*(part._columns for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        shape = 4, len(packed) // PACKED_BYTES
        start, end, ground, satellite = np.frombuffer(packed, "<i8").reshape(shape)
        return cls(start, end, ground.view("<f8"), satellite.view("<f8"))

    def packed(self) -> bytes:
        """Stores hold this form, so it must not change."""
        kinds = zip(self._columns, ("<i8", "<i8", "<f8", "<f8"), strict=True)
        return b"".join(np.asarray(column, kind).tobytes() for column, kind in kinds)

    def __getitem__(self, rows: Mask) -> Self:
        return type(self)(self.start[rows], self.end[rows], self.ground[rows], self.satellite[rows])

    def __len__(self) -> int:
        return self.start.size

    @cached_property
    def error(self) -> Floats:
        return self.satellite - self.ground

    @cached_property
    def relative_error(self) -> Floats:
        """In percent; NaN with no light at the ground."""
        return 100 * self.error / np.where(self.ground > 0, self.ground, np.nan)

    @property
    def hour(self) -> Seconds:
        return (self.start + self.end) // (2 * HOUR) - 24 * self._day

    @cached_property
    def month(self) -> Months:
        # The calendar is slow, so it is asked once for each day.
        first, last = (self._day.min(), self._day.max()) if len(self) else (0, 0)
        months = np.arange(first, last + 1).astype("M8[D]").astype("M8[M]").astype(np.int32)
        return months[self._day - first]

    @cached_property
    def _day(self) -> Seconds:
        return (self.start + self.end) // (2 * DAY)

    @property
    def _columns(self) -> tuple[Seconds, Seconds, Floats, Floats]:
        return self.start, self.end, self.ground, self.satellite


def month_names(months: Months) -> pd.Categorical:
    """As YYYY-MM."""
    at, listed = pd.factorize(months, sort=True)
    return pd.Categorical.from_codes(at, listed.astype("M8[M]").astype(str))
