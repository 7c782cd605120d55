"""A simulated three-component station near Madrid, with gaps to order."""

from functools import cache

import numpy as np
import pandas as pd

import vgi_solar
from tests.solar.diagnosis import simulated as network
from vgi_solar.clock import to_seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.inputs import checked_site
from vgi_solar.sky.geometry import sun_over

POSITION = network.LAT, network.LON, network.ELEVATION
DAYS = 24
FIRST = pd.Timestamp("2023-03-01", tz="UTC")


def sky_of(rows, position=POSITION):
    return pd.DataFrame(
        sun_over(to_seconds(rows["start"]), to_seconds(rows["end"]), checked_site(*position))
    )


def with_beam(rows, position=POSITION):
    """Its diffuse fraction follows a law that no published model has."""
    sky = sky_of(rows, position)
    index = rows["ghi"] / sky["ghi_clear"].clip(1)
    noise = np.random.default_rng(1).normal(1, 0.05, len(rows))
    dni = (0.7 * sky["dni_clear"] * index.clip(0, 1) ** 2.5 * noise).round(1)
    return rows.assign(dni=dni, dhi=(rows["ghi"] - dni * sky["cos_zenith"]).round(1))


@cache
def station(step="30min", days=DAYS):
    rows = with_beam(network.ground(DAYS, step))
    return rows[rows["start"] < FIRST + pd.Timedelta(days=days)]


def clear(step="10min", days=3, position=POSITION, first=FIRST):
    starts = pd.date_range(first, first + pd.Timedelta(days=days), freq=step, inclusive="left")
    rows = pd.DataFrame({"start": starts, "end": starts + pd.Timedelta(step)})
    sky = sky_of(rows, position)
    dni, dhi = 0.9 * sky["dni_clear"], sky["dhi_clear"] * (sky["sunlit"] > 0)
    return rows.assign(ghi=dhi + dni * sky["cos_zenith"], dni=dni, dhi=dhi)


def during(rows, day, first="00:00", last="24:00"):
    """Days count from 0."""
    since, until = (FIRST + pd.Timedelta(days=day) + pd.Timedelta(f"{t}:00") for t in (first, last))
    return (rows["start"] >= since) & (rows["start"] < until)


def without(rows, where, names=COMPONENTS):
    return rows.assign(**{name: rows[name].mask(where) for name in names if name in rows})


def fill(rows, position=POSITION, **options):
    return vgi_solar.fill(rows, *position, **{"screen": False} | options)


def rmse(values, truth):
    return np.sqrt(np.mean((values - truth).to_numpy() ** 2))
