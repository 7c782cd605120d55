"""Prepare a station for filling: quality control, a row for every step, and its references."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import Mask
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.best.fill import fill_best
from vgi_solar.gapfill.blending import aligned
from vgi_solar.gapfill.gter.fill import GterChoices, fill_gter
from vgi_solar.network.references import INDEX, Reference, from_satellite, from_station
from vgi_solar.quality.control import flag_series
from vgi_solar.series.gaps import with_gaps
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

# A day's weather says little about the fourth day after it.
MAX_DAYS = 3
_CHOICES = {"method": ("best", "gter"), "coefficients": ("own", "seville")}


@dataclass(frozen=True)
class Options:
    """The options of `vgi_solar.fill`, checked."""

    method: str = "best"
    coefficients: str = "own"
    max_days: int = MAX_DAYS
    screen: bool = True

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) not in choices:
                raise InputError(f"There is no {name} '{given}'; use {' or '.join(choices)}.")
        if not self.max_days >= 0:
            raise InputError(f"max_days is {self.max_days}; give a number of days, from 0.")


@dataclass(frozen=True)
class Filler:
    """A station that is ready to fill, as often as a study of the errors needs.

    Attributes
    ----------
    series
        A row for every step, with NaN where there is no sound measurement.
    references
        The satellite products and the neighbours, on the same rows.
    notes
        What the preparation rejected or left out.
    """

    series: TimeSeries
    references: Sequence[Reference]
    options: Options
    notes: Sequence[str] = ()

    def fill(self, with_bounds: bool = True) -> tuple[TimeSeries, GterChoices | None]:
        """The filled series and, for the GTER method, its coefficients and substitute days."""
        return self._run(self.series, None if with_bounds else self.series.is_day)

    def refill(self, hidden: Mapping[str, Mask]) -> TimeSeries:
        """Hide some measurements and fill them, without intervals. Real gaps may stay empty."""
        return self._run(self.series.masked(hidden), np.any(list(hidden.values()), axis=0))[0]

    def _run(self, series: TimeSeries, only: Mask | None) -> tuple[TimeSeries, GterChoices | None]:
        max_days, is_fitted = self.options.max_days, self.options.coefficients == "own"
        if self.options.method == "best":
            return fill_best(series, self.references, max_days, only), None
        return fill_gter(series, self.references, max_days, is_fitted, with_bounds=only is None)


def prepare(
    series: TimeSeries,
    satellites: Mapping[str, TimeSeries],
    neighbours: Mapping[str, TimeSeries],
    options: Options,
) -> Filler:
    """Make a station ready for `filling.fill_series` or `assessment.assess`.

    Parameters
    ----------
    series
        ``ghi``, ``dni`` and ``dhi`` [W/m²] with a site, at a step of an hour or less. If quality
        control has been run already, give `Flagged.sound` and turn `Options.screen` off.
    satellites, neighbours
        GHI [W/m²] by name. A neighbour with no site is taken to be at the station's, and its
        dead periods are left out.
    """
    notes: list[str] = []
    if options.screen:
        sound = flag_series(series).sound
        series, notes = sound, list(_screening_notes(series, sound))
    series = with_gaps(series)
    references = []
    for reference in _references(series, satellites, neighbours):
        if np.isfinite(reference.index.values[INDEX]).any():
            references.append(reference)
        else:
            notes.append(
                f"'{reference.name}' has no values of an hour or less in this period's daylight."
            )
    return Filler(series, references, options, notes)


def _references(
    series: TimeSeries, satellites: Mapping[str, TimeSeries], neighbours: Mapping[str, TimeSeries]
) -> Iterator[Reference]:
    site = series.position
    for name, estimates in satellites.items():
        sky = Sky(site, (estimates if len(estimates) else series).end)
        yield aligned(from_satellite(name, sky, estimates), series)
    for name, readings in neighbours.items():
        yield aligned(from_station(name, readings.site or site, readings), series)


def _screening_notes(series: TimeSeries, sound: TimeSeries) -> Iterator[str]:
    rejected = {
        name: np.sum(np.isfinite(series.values[name]) & np.isnan(sound.values[name]))
        for name in COMPONENTS
    }
    if counts := ", ".join(f"{n:,} of {name.upper()}" for name, n in rejected.items() if n):
        yield f"Values that qc rejects were treated as missing: {counts}."
    if sound.clock_shift is not None and (shifted := np.count_nonzero(sound.clock_shift)):
        yield (
            f"The clock is off in {shifted:,} rows. They keep their stamps, and were filled by "
            "the sun's time; qc lists the shifts."
        )
