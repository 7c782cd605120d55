"""Suggest the zone of a logger's clock, from when its readings have their noon."""

import datetime as dt
import re
import zoneinfo
from importlib import resources

import numpy as np
import pandas as pd

from vgi_gis.geodesy import distance_km
from vgi_solar.clock import DAY, HOUR

# The zones of the nearest cities, since the nearest of all may lie over a border.
_ZONES_TRIED = 6
# Clouds and the equation of time move a month's noon by less than this.
_TOLERANCE_H = 0.6
_MARGIN_H = 0.05
_NEAR_KM = 800


def likeliest_zone(rows: pd.DataFrame, lat: float, lon: float) -> str:
    """A zone's name, or else a fixed offset, for rows whose local times were read as UTC.

    It is only ever suggested: a clock that is an hour wrong looks the same as another zone.
    """
    offsets = _offsets_by_month(rows, lon)
    if offsets.empty or offsets.abs().median() < _TOLERANCE_H / 2:
        return "UTC"
    hours = round(offsets.median())
    best, least = "UTC" + f"{hours:+}" * (hours != 0), (offsets - hours).abs().mean()
    for name, km in reversed(_nearest_zones(lat, lon)):
        zone = zoneinfo.ZoneInfo(name)
        own = [zone.utcoffset(time) or dt.timedelta() for time in offsets.index.to_pydatetime()]
        error = (offsets - [offset.total_seconds() / HOUR for offset in own]).abs().mean()
        # A near city's zone need only fit as well as the best so far; a far one must fit better.
        if error < min(_TOLERANCE_H, least + (_MARGIN_H if km < _NEAR_KM else -_MARGIN_H)):
            best, least = name, error
    return best


def _offsets_by_month(rows: pd.DataFrame, lon: float) -> pd.Series:
    """The hours by which the clock is ahead of UTC, indexed by each month's mean time."""
    lit = rows[rows["ghi"] > 0]
    middle = (lit["start"] + lit["end"]).to_numpy() // 2
    # Mean solar noon is at an angle of 0.
    angle = 2 * np.pi * (middle / DAY + lon / 360 - 0.5)
    times = pd.Series(middle.astype("M8[s]"))
    months = times.dt.to_period("M")
    noon = pd.Series(lit["ghi"].to_numpy() * np.exp(1j * angle)).groupby(months).sum()
    hours = np.angle(noon.to_numpy()) / (2 * np.pi) * 24
    return pd.Series(hours, pd.DatetimeIndex(times.groupby(months).mean()))


def _nearest_zones(lat: float, lon: float) -> list[tuple[str, float]]:
    table = resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8")
    # ISO 6709: degrees and minutes, and perhaps seconds, which do not matter here.
    cities = re.findall(r"\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", table)
    lats, lons = (
        np.array([float(city[at] + f".{int(city[at + 1]) * 100 // 60:02}") for city in cities])
        for at in (0, 2)
    )
    km = distance_km(lats, lons, lat, lon)
    return [(cities[at][4], km[at]) for at in km.argsort()[:_ZONES_TRIED]]
