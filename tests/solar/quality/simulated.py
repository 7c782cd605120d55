"""A simulated three-component station, whose components close exactly."""

import numpy as np
import pandas as pd

from vgi_solar.clock import to_seconds
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

SEVILLE = (37.41, -6.01, 12)


def station(first="2021-03-01", days=6, step="10min", site=SEVILLE, cloudy=lambda day: day % 2):
    """`cloudy` says which days, counted from 0, have passing clouds."""
    count = days * pd.Timedelta("1D") // pd.Timedelta(step)
    start = pd.Series(pd.date_range(first, periods=count, freq=step, tz="UTC"))
    end = start + pd.Timedelta(step)
    sky = pd.DataFrame(sun_over(to_seconds(start), to_seconds(end), Site(*site)))
    knots = np.arange(days * 24 + 1)
    hours = (start - start[0]).dt.total_seconds() / 3600
    cover = np.interp(hours, knots, np.random.default_rng(3).uniform(-0.3, 1.5, knots.size))
    cover = cover.clip(0, 1) * cloudy(sky["day"] - sky["day"][count // days // 2])
    dni = sky["dni_clear"] * (1 - cover)
    dhi = sky["dhi_clear"] + 0.25 * cover * sky["dni_clear"] * sky["cos_zenith"]
    values = pd.DataFrame({"ghi": dhi + dni * sky["cos_zenith"], "dni": dni, "dhi": dhi})
    return pd.concat([start.rename("start"), end.rename("end"), values.round(1)], axis=1)


def during(rows, first, last):
    return rows["start"].between(pd.Timestamp(first, tz="UTC"), pd.Timestamp(last, tz="UTC"))


def late(rows, when, minutes):
    """With the chosen stamps that much later than the sun."""
    by = pd.to_timedelta(minutes * when, "min")
    moved = rows.assign(start=rows["start"] + by, end=rows["end"] + by, late=minutes * when)
    return moved.drop_duplicates("start").sort_values("start", ignore_index=True)
