"""One station's values over UTC intervals."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import Floats, Mask, Seconds, to_datetimes
from vgi_solar.series.steps import step_of

if TYPE_CHECKING:
    from vgi_solar.sky.site import Site

Rows = Mask | NDArray[np.intp] | slice


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Readings, estimates or anything derived from them, ordered by start and then end.

    Attributes
    ----------
    start, end
        Unix seconds, as stamped. An instant ends as it starts.
    values
        Arrays by name: ``ghi``, ``dni`` and ``dhi`` [W/m²], ``reliability`` [0 to 1], or an
        engine's own, such as a clear-sky index. NaN is missing.
    status
        By name, how each value came about or what quality control made of it.
    bounds
        By name, two rows: the low and high ends of each estimated value's 90 % interval.
    clock_shift
        The seconds to add to each stamp to get the true time, where a clock error is known.
    site
        Where the values belong; needed for `sky`.
    """

    start: Seconds
    end: Seconds
    values: Mapping[str, Floats]
    status: Mapping[str, pd.Categorical] = field(default_factory=dict)
    bounds: Mapping[str, Floats] = field(default_factory=dict)
    clock_shift: Seconds | None = None
    site: "Site | None" = None

    @classmethod
    def of(cls, start: Seconds, end: Seconds, ghi: Floats, site: "Site | None" = None) -> Self:
        """GHI [W/m²] from rows in any order. Missing values are left out."""
        return cls(start, end, {"ghi": ghi}, site=site).ordered().known()

    @classmethod
    def empty(cls, names: Iterable[str] = ("ghi",)) -> Self:
        times = np.empty(0, np.int64)
        return cls(times, times, {name: np.empty(0) for name in names})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The intervals and values of one or more series with the same names, end to end."""
        return cls(
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            {name: np.concatenate([p.values[name] for p in parts]) for name in parts[0].values},
            site=parts[0].site,
        )

    def __len__(self) -> int:
        return self.start.size

    def __getitem__(self, rows: Rows) -> Self:
        return replace(
            self,
            start=self.start[rows],
            end=self.end[rows],
            values={name: values[rows] for name, values in self.values.items()},
            status={name: status[rows] for name, status in self.status.items()},
            bounds={name: bounds[:, rows] for name, bounds in self.bounds.items()},
            clock_shift=None if self.clock_shift is None else self.clock_shift[rows],
        )

    @property
    def ghi(self) -> Floats:
        return self.values["ghi"]

    @property
    def duration(self) -> Seconds:
        return self.end - self.start

    @property
    def position(self) -> "Site":
        """The site, for a computation that cannot do without one."""
        if self.site is None:
            raise ValueError("The series has no site, so the sun's position is unknown.")
        return self.site

    @cached_property
    def middle(self) -> Seconds:
        return (self.start + self.end) // 2

    @cached_property
    def true_middle(self) -> Seconds:
        return self.middle if self.clock_shift is None else self.middle + self.clock_shift

    @cached_property
    def step(self) -> int:
        """The usual length of an interval in seconds, or the usual time between instants."""
        return step_of(self.start, self.end)

    @cached_property
    def sky(self) -> Mapping[str, Floats]:
        """The sun and the default clear sky over each true interval, as `sun_over` gives them."""
        # Here, so that commands which only read the store start without pvlib.
        from vgi_solar.sky.geometry import sun_over

        true = self.on_true_time()
        return sun_over(true.start, true.end, self.position)

    @cached_property
    def is_day(self) -> Mask:
        """Whether the sun is up for any part of each interval."""
        return self.sky["sunlit"] > 0

    @cached_property
    def day(self) -> Seconds:
        """Each row's solar day, counted from 1970. It never falls, even if a clock is put back."""
        return np.maximum.accumulate(self.position.solar_day(self.true_middle))

    @cached_property
    def seconds(self) -> Seconds:
        """The time that each row counts for in a total: until the next, unless a gap follows."""
        spacing = np.diff(self.middle, append=self.middle[-1:] + self.step)
        own = np.maximum(self.duration, self.step)
        return np.where(spacing < 2 * own, spacing, own)

    def rows_in(self, seconds: float) -> int:
        """How many steps make up a length of time; at least one."""
        return max(round(seconds / self.step), 1)

    def on_true_time(self) -> Self:
        """With the clock shift added to the stamps. The rows keep their order."""
        if self.clock_shift is None:
            return self
        return replace(self.shifted(self.clock_shift), clock_shift=None)

    def masked(self, where: Mapping[str, Mask]) -> Self:
        """With NaN in place of some values, by name."""
        left = {name: np.where(rows, np.nan, self.values[name]) for name, rows in where.items()}
        return self.with_values(**left)

    def ordered(self) -> Self:
        """Sorted by start and then end."""
        if (self.start[1:] > self.start[:-1]).all():
            return self
        return self[np.lexsort((self.end, self.start))]

    def known(self, name: str = "ghi") -> Self:
        """Without the rows where a value is missing."""
        is_known = np.isfinite(self.values[name])
        return self if is_known.all() else self[is_known]

    def reliable(self, min_reliability: float) -> Self:
        """Without the estimates that are less reliable. With no `reliability`, all are kept."""
        if "reliability" not in self.values:
            return self
        is_reliable = self.values["reliability"] >= min_reliability
        return self if is_reliable.all() else self[is_reliable]

    def with_values(self, **values: Floats) -> Self:
        """With arrays added or replaced."""
        return self.with_columns(values={**self.values, **values})

    def with_columns(
        self,
        values: Mapping[str, Floats] | None = None,
        status: Mapping[str, pd.Categorical] | None = None,
        bounds: Mapping[str, Floats] | None = None,
    ) -> Self:
        """The same rows with other contents. Cached results, such as the sun, are kept."""
        changed = replace(
            self,
            values=self.values if values is None else values,
            status=self.status if status is None else status,
            bounds=self.bounds if bounds is None else bounds,
        )
        kept = vars(self).keys() - vars(changed).keys()
        vars(changed).update({name: vars(self)[name] for name in kept})
        return changed

    def shifted(self, seconds: Seconds | int) -> Self:
        """With the stamps later by so many seconds. The rows keep their order."""
        return replace(self, start=self.start + seconds, end=self.end + seconds)

    def to_frame(self) -> pd.DataFrame:
        """`start` and `end` as UTC date-times, and each value with its method and interval."""
        columns = {"start": to_datetimes(self.start), "end": to_datetimes(self.end)}
        for name, values in self.values.items():
            columns[name] = values
            if name in self.status:
                columns[f"{name}_method"] = self.status[name]
            if name in self.bounds:
                columns[f"{name}_low"], columns[f"{name}_high"] = self.bounds[name]
        return pd.DataFrame(columns)
