"""A simulated network under clouds that drift east, and clear on every other day."""

import numpy as np
import pandas as pd

from tests.support import cli
from vgi_solar.clock import to_seconds
from vgi_solar.sky.geometry import sun_over
from vgi_solar.sky.site import Site

WIND_KMH = 30


def stations(side=4, spacing_km=30, network="net"):
    """A square of stations in central Spain, coded by row and column."""
    row, column = np.divmod(np.arange(side**2), side)
    return pd.DataFrame(
        {
            "code": [f"s{r}{c}" for r, c in zip(row, column, strict=True)],
            "network": network,
            "lat": 39 + row * spacing_km / 111,
            "lon": -5 + column * spacing_km / 86,
            "elevation": 600.0,
        }
    )


def readings(places, days=24, step="1h", first="2021-05-04", noise=0.01, seed=0):
    count = days * pd.Timedelta("1D") // pd.Timedelta(step)
    start = pd.Series(pd.date_range(first, periods=count, freq=step, tz="UTC"))
    end = start + pd.Timedelta(step)
    hours = ((start - start[0]) + (end - start) / 2).dt.total_seconds().to_numpy() / 3600
    waves = np.random.default_rng(1)
    east, north = waves.normal(0, 1 / 35, (2, 40, 1))
    phase, rng = waves.uniform(0, 2 * np.pi, (40, 1)), np.random.default_rng(seed)
    parts = []
    for place in places.itertuples():
        x, y = (place.lon + 5) * 86 - WIND_KMH * hours, (place.lat - 39) * 111
        field = np.cos(east * x + north * y + phase).sum(axis=0) / np.sqrt(20)
        index = 1 - (hours // 24 % 2) * 0.8 / (1 + np.exp(-1.5 * field))
        site = Site(place.lat, place.lon, place.elevation)
        sky = sun_over(to_seconds(start), to_seconds(end), site)
        ghi = sky["ghi_clear"] * (sky["sunlit"] > 0) * index * rng.normal(1, noise, count)
        parts.append(pd.DataFrame({"station": place.code, "start": start, "end": end, "ghi": ghi}))
    return pd.concat(parts, ignore_index=True)


def scaled(rows, codes, factor):
    return rows.assign(ghi=rows["ghi"] * np.where(rows["station"].isin(codes), factor, 1))


def daily(rows):
    days = rows.groupby(["station", rows["start"].dt.floor("D")])["ghi"].mean().reset_index()
    return days.assign(end=days["start"] + pd.Timedelta("1D"))


def stored(folder, places, ground, satellite=None):
    """The path of a store with these frames. Their `station` is a code."""
    db = folder / "network.gpkg"
    places.assign(name=places["code"]).to_csv(folder / "stations.csv", index=False)
    cli("import", "stations", folder / "stations.csv", "--db", db)
    for kind, rows in (("ground", ground), ("satellite", satellite)):
        if rows is not None:
            table = rows.rename(columns={"end": "time"})[["station", "time", "ghi"]]
            table.to_csv(folder / f"{kind}.csv", index=False)
            cli("import", kind, folder / f"{kind}.csv", "--stamp", "end", "--db", db)
    return db
