"""A station's rows with one inserted for each absent stamp, and the sun over all of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, MINUTE, Floats, Mask, Seconds
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.inputs import step_of
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

Rows = NDArray[np.intp]

# A longer hole gets no rows: one stray date would otherwise ask for decades of them.
LONGEST_HOLE_S = 400 * DAY
# Nearly 23 years of minutes, and some 10 GB of memory.
_MOST_ROWS = 12_000_000
# Near the horizon an index is a ratio of small numbers, so the clear sky counts as at least this.
_LEAST_SCALE_W = {"ghi": 20.0, "dni": 100.0, "dhi": 20.0}


@dataclass(frozen=True)
class Timeline:
    site: Site
    step: int
    # By the station's own clock, which is `late` seconds ahead of the sun's.
    start: Seconds
    end: Seconds
    late: Seconds
    # The columns of `sun_over`.
    sky: Mapping[str, Floats]
    # By component; NaN where there is no sound measurement.
    values: Mapping[str, Floats]

    def __len__(self) -> int:
        return self.start.size

    @cached_property
    def middle(self) -> Seconds:
        return (self.start + self.end) // 2

    @cached_property
    def is_day(self) -> Mask:
        return self.sky["sunlit"] > 0

    @cached_property
    def day(self) -> Seconds:
        # A clock that is put back must not return to yesterday.
        return np.maximum.accumulate(self.sky["day"].astype(np.int64))

    @cached_property
    def seconds(self) -> Seconds:
        """How long each row stands for: until the next, unless that lies beyond a hole."""
        spacing = np.diff(self.middle, append=self.middle[-1] + self.step)
        own = np.maximum(self.end - self.start, self.step)
        return np.where(spacing < 2 * own, spacing, own)

    @cached_property
    def sunlit_seconds(self) -> Floats:
        return self.seconds * self.sky["sunlit"]

    def scale(self, name: str) -> Floats:
        """What a component is divided by, to take the sun's path out of it."""
        clear = self.sky["dni_clear" if name == "dni" else "ghi_clear"]
        return np.maximum(clear, _LEAST_SCALE_W[name])

    def index(self, name: str) -> Floats:
        """The measured clear-sky index, by day."""
        return np.where(self.is_day, self.values[name] / self.scale(name), np.nan)

    def rows_in(self, seconds: float) -> int:
        return max(round(seconds / self.step), 1)

    def hiding(self, hidden: Mapping[str, Mask]) -> Self:
        left = {name: np.where(rows, np.nan, self.values[name]) for name, rows in hidden.items()}
        return replace(self, values={**self.values, **left})


def timeline_of(rows: pd.DataFrame, site: Site) -> Timeline:
    """From ordered rows with bounds in Unix seconds, and perhaps a `clock_shift` in minutes."""
    step = step_of(rows)
    start, end = rows["start"].to_numpy(), rows["end"].to_numpy()
    source, offset = _with_holes(start, end, step)
    length = np.where(offset == 0, (end - start)[source], step * (end > start)[source])
    # An inserted row follows the last real one, which may have been longer or shorter.
    first = np.where(end > start, end - step, start)[source]
    start = np.where(offset == 0, start[source], first + offset * step)
    shift = rows["clock_shift"].to_numpy()[source] if "clock_shift" in rows else 0 * start
    late = np.rint(-np.nan_to_num(shift) * MINUTE).astype(np.int64)
    sky = sun_over(start - late, start + length - late, site)
    return Timeline(
        site,
        step,
        start,
        start + length,
        late,
        sky,
        {name: np.where(offset == 0, rows[name].to_numpy()[source], np.nan) for name in COMPONENTS},
    )


def runs(mask: Mask) -> tuple[Rows, Rows]:
    """The first row of each run of True, and the row after its last."""
    turns = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return turns[::2], turns[1::2]


def blank_days(line: Timeline, is_known: Mask) -> Seconds:
    """For each row, how many days in a row around it have nothing known; 0 if its own has."""
    days = np.r_[line.day[0] - 1, np.unique(line.day[is_known]), line.day[-1] + 1]
    after = np.searchsorted(days, line.day)
    return np.where(days[after] == line.day, 0, days[after] - days[after - 1] - 1)


def _with_holes(start: Seconds, end: Seconds, step: int) -> tuple[Rows, Rows]:
    """For each new row, the given row that it is or follows, and by how many steps."""
    hole = start[1:] - np.where(end > start, end, start + step)[:-1]
    # A logger's jitter is no hole: most of a step must be free.
    count = np.where(hole <= LONGEST_HOLE_S, np.floor(hole / step + 0.3), 0).clip(0)
    count = np.r_[count.astype(np.intp), 0] + 1
    if count.sum() > _MOST_ROWS:
        raise InputError(
            f"The completed series would have {count.sum():,} rows, over the limit of "
            f"{_MOST_ROWS:,}; fill a few years at a time."
        )
    source = np.repeat(np.arange(start.size), count)
    return source, np.arange(source.size) - (np.cumsum(count) - count)[source]
