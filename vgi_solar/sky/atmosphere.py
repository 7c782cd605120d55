"""What is known of the air over a site, from any number of sources with steps of their own."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import DAY, HOUR, Floats, Seconds, to_seconds
from vgi_solar.errors import InputError

# What can occur on Earth, generously. A value beyond is in another unit, or a code for "missing".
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
# Three ways to say one thing. They are taken from one row together, lest they contradict.
AEROSOL = ("beta", "aod550", "linke_turbidity")
_GROUPS = [AEROSOL, *((name,) for name in POSSIBLE if name not in AEROSOL)]

# The step of CAMS's analyses. Values this near are equally fresh, and the first source wins.
_FRESH_S = 3 * HOUR
# An older value says less of today than the season does.
REACH_DAYS = 30


@dataclass(frozen=True)
class _Track:
    """One source's values of one group of quantities, in time order."""

    time: Seconds
    # When each became known: for a mean, the end of its interval.
    known: Seconds
    values: Floats
    origin: str

    def until(self, moment: int) -> "_Track":
        kept = self.known <= moment
        return _Track(self.time[kept], self.known[kept], self.values[:, kept], self.origin)

    def nearest(self, seconds: Floats, known_by: Floats) -> tuple[Floats, Floats]:
        """The nearest values that were known by then, and their distance in time."""
        closest = np.searchsorted((self.time[1:] + self.time[:-1]) / 2, seconds)
        at = np.minimum(closest, np.searchsorted(self.known, known_by, "right") - 1)
        return self.values[:, at], np.where(at < 0, np.inf, abs(self.time[at] - seconds))


class Atmosphere:
    """Frames of `time` and any of `POSSIBLE`, the preferred first."""

    def __init__(self, sources: Sequence[pd.DataFrame] = ()) -> None:
        checked = [_checked(source) for source in sources]
        self.times = np.unique(checked[0]["time"]) if checked else np.empty(0, np.int64)
        self._tracks = {
            group: [track for rows in checked if (track := _track(rows, group))]
            for group in _GROUPS
        }

    @property
    def is_empty(self) -> bool:
        return not any(self._tracks.values())

    def until(self, moment: int) -> "Atmosphere":
        """Only what was known by then."""
        earlier = copy.copy(self)
        earlier._tracks = {
            group: [track.until(moment) for track in tracks if track.known[0] <= moment]
            for group, tracks in self._tracks.items()
        }
        return earlier

    def aerosol_times(self, *origins: str) -> Seconds:
        """When the aerosol became known; with `origins`, only from those kinds of source."""
        known = [t.known for t in self._tracks[AEROSOL] if not origins or t.origin in origins]
        return np.unique(np.concatenate([np.empty(0, np.int64), *known]))

    def at(self, seconds: Floats, known_by: Floats) -> tuple[dict[str, Floats], Floats]:
        """Each quantity, NaN where none is within reach, and the age of the aerosol in seconds."""
        found: dict[str, Floats] = {}
        ages = {}
        for group, tracks in self._tracks.items():
            values = np.full((len(group), seconds.size), np.nan)
            age = np.full(seconds.size, np.inf)
            for track in tracks:
                offered, distance = track.nearest(seconds, known_by)
                distance = np.maximum(distance, _FRESH_S)
                is_better = (distance < age) & (distance <= REACH_DAYS * DAY)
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


def _track(rows: pd.DataFrame, group: Sequence[str]) -> _Track | None:
    # Rows that share a time are averaged, so that their order decides nothing.
    merged = rows.dropna(subset=group, how="all").groupby("time")
    if not merged.ngroups:
        return None
    values, known = merged[list(group)].mean(), merged["known"].max().cummax()
    return _Track(
        values.index.to_numpy(), known.to_numpy(), values.to_numpy().T, rows.attrs["origin"]
    )
