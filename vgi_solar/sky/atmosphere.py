"""The atmosphere over a site: merged from several sources, with typical values for the rest."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import DAY, HOUR, Floats, Seconds, to_seconds
from vgi_solar.errors import InputError
from vgi_solar.sky import conversions
from vgi_solar.sky.conditions import Conditions
from vgi_solar.sky.default_sky import typical_water_cm
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import day_of_year

# Wide limits of what occurs on Earth. A value outside is in another unit, or means "missing".
POSSIBLE = {
    "alpha": (-1.0, 4.0),
    "beta": (0.0, 10.0),
    "aod550": (0.0, 20.0),
    "water_cm": (0.0, 12.0),
    "ozone_atmcm": (0.0, 1.0),
    "no2_atmcm": (0.0, 0.05),
    "pressure_hpa": (250.0, 1100.0),
    "albedo": (0.0, 1.0),
    "linke_turbidity": (0.5, 100.0),
}
# Three measures of the aerosol. They are taken from the same row, so that they agree.
AEROSOL = ("beta", "aod550", "linke_turbidity")
_GROUPS = [AEROSOL, *((name,) for name in POSSIBLE if name not in AEROSOL)]

# The step of CAMS's analyses. Among values this near in time, the first source is preferred.
_FRESH_S = 3 * HOUR
# Further away in time, the typical value for the season is the better guess.
_FARTHEST_DAYS = 30

_CONSTANTS = ("alpha", "ozone_atmcm", "no2_atmcm", "albedo")
# For notes: what `completed` uses for each missing quantity.
TYPICAL_VALUES = {
    "aerosol": "pvlib's climatology of Linke turbidity",
    "water_cm": "a curve by latitude and season",
    "pressure_hpa": "the standard atmosphere",
    **{name: f"{getattr(Conditions, name):g}" for name in _CONSTANTS},
}


@dataclass(frozen=True)
class _Source:
    """One source's values of one group of quantities, in time order."""

    time: Seconds
    # When each became known: for a mean, the end of its interval.
    known: Seconds
    values: Floats
    origin: str

    def until(self, moment: int) -> "_Source":
        kept = self.known <= moment
        return _Source(self.time[kept], self.known[kept], self.values[:, kept], self.origin)

    def nearest(self, seconds: Floats, known_by: Floats | float) -> tuple[Floats, Floats]:
        """The nearest values that were known by then, and their distance in time."""
        closest = np.searchsorted((self.time[1:] + self.time[:-1]) / 2, seconds)
        at = np.minimum(closest, np.searchsorted(self.known, known_by, "right") - 1)
        return self.values[:, at], np.where(at < 0, np.inf, abs(self.time[at] - seconds))


class Atmosphere:
    """Atmospheric values from frames of `time` and any of `POSSIBLE`, the preferred frame first.

    The frames may have different steps. `times` has the Unix times of the first.
    """

    def __init__(self, sources: Sequence[pd.DataFrame] = ()) -> None:
        checked = [_checked(source) for source in sources]
        self.times = np.unique(checked[0]["time"]) if checked else np.empty(0, np.int64)
        self._sources = {
            group: [source for rows in checked if (source := _source(rows, group))]
            for group in _GROUPS
        }

    @property
    def is_empty(self) -> bool:
        return not any(self._sources.values())

    def until(self, moment: int) -> "Atmosphere":
        """Only the values that were known by a Unix time."""
        earlier = copy.copy(self)
        earlier._sources = {
            group: [source.until(moment) for source in sources if source.known[0] <= moment]
            for group, sources in self._sources.items()
        }
        return earlier

    def aerosol_times(self, *origins: str) -> Seconds:
        """Unix times of the aerosol values; with `origins`, only from those kinds of source."""
        known = [s.known for s in self._sources[AEROSOL] if not origins or s.origin in origins]
        return np.unique(np.concatenate([np.empty(0, np.int64), *known]))

    def at(self, seconds: Floats, known_by: Floats | float) -> tuple[dict[str, Floats], Floats]:
        """Each quantity at Unix times, and how many seconds away the aerosol value is.

        Only values known by `known_by` are used. NaN where there is none within 30 days.
        """
        found: dict[str, Floats] = {}
        ages = {}
        for group, sources in self._sources.items():
            values = np.full((len(group), seconds.size), np.nan)
            age = np.full(seconds.size, np.inf)
            for source in sources:
                offered, distance = source.nearest(seconds, known_by)
                distance = np.maximum(distance, _FRESH_S)
                is_better = (distance < age) & (distance <= _FARTHEST_DAYS * DAY)
                values = np.where(is_better, offered, values)
                age = np.where(is_better, distance, age)
            found |= zip(group, values, strict=True)
            ages[group] = age
        return found, ages[AEROSOL]


def _checked(source: pd.DataFrame) -> pd.DataFrame:
    if "time" not in source.columns and isinstance(source.index, pd.DatetimeIndex):
        source = source.reset_index(names="time")
    frames.require_columns(source, "atmosphere", ["time"])
    if source.empty or not POSSIBLE.keys() & set(source.columns):
        raise InputError(f"The atmosphere needs rows with any of {', '.join(POSSIBLE)}.")
    rows = pd.DataFrame()
    for name, column in (("time", "time"), ("known", "end" if "end" in source else "time")):
        frames.require_zone(source[column], "atmosphere")
        rows[name] = to_seconds(source[column])
    for name, (low, high) in POSSIBLE.items():
        given = frames.numbers(source, "atmosphere", name).to_numpy() if name in source else np.nan
        rows[name] = given
        if (impossible := rows[name][(rows[name] < low) | (rows[name] > high)]).size:
            raise InputError(
                f"The atmosphere's {name} cannot be {impossible.iloc[0]:g}; it lies from {low:g} "
                f"to {high:g}, so check its unit."
            )
    rows.attrs["origin"] = str(source["origin"].iloc[0]) if "origin" in source else "table"
    return rows


def _source(rows: pd.DataFrame, group: Sequence[str]) -> _Source | None:
    # Rows that share a time are averaged, so that their order decides nothing.
    merged = rows.dropna(subset=group, how="all").groupby("time")
    if not merged.ngroups:
        return None
    values, known = merged[list(group)].mean(), merged["known"].max().cummax()
    return _Source(
        values.index.to_numpy(), known.to_numpy(), values.to_numpy().T, rows.attrs["origin"]
    )


def completed(given: Mapping[str, Floats], seconds: Floats, site: Site) -> dict[str, Floats]:
    """The atmospheric fields of `Conditions` at Unix times, from the result of `Atmosphere.at`.

    A missing value is derived from the others if it can be, and is otherwise a typical one.
    """
    standard_hpa = conversions.SEA_LEVEL_HPA * conversions.relative_pressure(site.elevation_m)
    air = {name: _or(given[name], getattr(Conditions, name)) for name in _CONSTANTS}
    air["pressure_hpa"] = _or(given["pressure_hpa"], standard_hpa)
    air["water_cm"] = _or(given["water_cm"], typical_water_cm(seconds, site.lat, site.elevation_m))
    column = air["water_cm"], air["pressure_hpa"]

    aod550 = _or(conversions.aod_at(0.55, air["alpha"], given["beta"]), given["aod550"])
    linke = _or(given["linke_turbidity"], conversions.linke_from_aod(aod550, *column))
    linke = _or(linke, _linke_by_day(site.lat, site.lon)[day_of_year(seconds) - 1])
    aod550 = _or(aod550, conversions.aod_from_linke(linke, *column))
    beta = _or(given["beta"], conversions.beta_from_aod(aod550, 0.55, air["alpha"]))
    return air | {"beta": beta, "linke_turbidity": linke}


def _or(values: Floats, otherwise: conversions.Values) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


@lru_cache(maxsize=64)
def _linke_by_day(lat: float, lon: float) -> Floats:
    from pvlib.clearsky import lookup_linke_turbidity

    leap_year = pd.date_range("2016-01-01", "2016-12-31", tz="UTC")
    return lookup_linke_turbidity(leap_year, lat, lon).to_numpy()
