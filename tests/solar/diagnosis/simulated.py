"""Simulated stations near Madrid, under the demo's clouds and a clear sky that is not ours."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib

import vgi_solar
from benchmarks.planting import with_geometry
from vgi_solar.clock import to_seconds
from vgi_solar.demo.weather import Clouds

LAT, LON, ELEVATION = 40.4, -3.7, 650
STATIONS = pd.DataFrame(
    {
        "code": list("abcd"),
        "network": "n",
        "lat": LAT + np.array([0, 0.1, -0.1, 0]),
        "lon": LON + np.array([0, 0, 0.1, -0.15]),
        "elevation": ELEVATION,
    }
)
_TICK = pd.Timedelta("5min")


@cache
def _ticks(days):
    starts = pd.date_range("2023-03-01", periods=days * 288, freq=_TICK, tz="UTC")
    middles = starts + _TICK / 2
    site = pvlib.location.Location(LAT, LON, altitude=ELEVATION)
    sun = site.get_solarposition(middles, method="ephemeris")
    clear = site.get_clearsky(middles, solar_position=sun, linke_turbidity=3)["ghi"].to_numpy()
    lat, lon = STATIONS[["lat", "lon"]].to_numpy().T
    seen = Clouds(np.random.default_rng(4)).transmission(lat, lon, to_seconds(pd.Series(middles)))
    return starts, clear * np.array(seen)


def _means(days, side, code, step):
    starts, light = _ticks(days)
    ghi = pd.Series(light[side, "abcd".index(code)], starts).resample(step).mean()
    noise = np.random.default_rng([side, ord(code)]).normal(1, 0.01, len(ghi))
    rows = pd.DataFrame({"start": ghi.index, "end": ghi.index + pd.Timedelta(step)})
    return rows.assign(ghi=(ghi.to_numpy() * noise).round(1))


def ground(days=90, step="15min", code="a"):
    return _means(days, 0, code, step)


def satellite(days=90):
    return _means(days, 1, "a", "15min")


def plantable(days=180, step="15min"):
    return with_geometry(ground(days, step), LAT, LON)


def times(rows, factor, since="2000-01-01"):
    return rows.assign(ghi=rows["ghi"].mask(rows["start"] >= since, rows["ghi"] * factor))


def late(rows, minutes):
    shift = pd.to_timedelta(minutes, "min")
    return rows.assign(start=rows["start"] + shift, end=rows["end"] + shift)


def check(rows, estimates=None, lat=LAT, lon=LON):
    return vgi_solar.check(rows, lat, lon, ELEVATION, satellite=estimates)


def only(diagnosis, kind):
    """Its one finding, which must be of this kind."""
    assert diagnosis.findings["kind"].tolist() == [kind], diagnosis.findings["message"].tolist()
    return diagnosis.findings.iloc[0]


def grade(diagnosis):
    return diagnosis.stations["grade"].iloc[0]
