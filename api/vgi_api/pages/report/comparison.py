"""Choose the official network, and compare the others with it."""

import numpy as np
import pandas as pd

from vgi_api.pages.report.results import Results
from vgi_gis.geodesy import distance_km
from vgi_solar.errors import InputError
from vgi_solar.frames import network_name

# In order of preference: the national service, the regional ones, and the farmers' network.
KNOWN_OFFICIAL = ("official", "aemet", "meteocat", "meteogalicia", "ria")
# Gutiérrez Corea (2011) called errors of 26.2 and 29.5 % comparable, and they differ by 12 %.
COMPARABLE_RATIO = 1.15


def official_network(results: Results, named: str | None) -> str | None:
    """The network that is `named`, or else the first known official one that has pairs."""
    if named is None:
        return next((name for name in KNOWN_OFFICIAL if name in results.paired), None)
    if network_name(named) not in results.networks:
        known = ", ".join(results.networks)
        raise InputError(f"There is no network '{named}' (stored: {known}); correct --official.")
    return network_name(named)


def standing(nrmse: float, official_nrmse: float) -> str | None:
    """Words for how a network's nRMSE compares with the official one's; None if either is NaN."""
    if pd.isna(nrmse) or pd.isna(official_nrmse):
        return None
    if nrmse > COMPARABLE_RATIO * official_nrmse:
        return "less well than"
    return "better than" if official_nrmse > COMPARABLE_RATIO * nrmse else "about as well as"


def side_by_side(
    stations: pd.DataFrame, monthly: pd.DataFrame, official: str, radius_km: float
) -> pd.DataFrame:
    """Set each station against the nearest official one within the radius, in months both have.

    Two networks seldom share a climate, and the satellite errs more in some than in others.
    Gives, by `network` and `sample`: how many `stations` have such a neighbour, how many
    `officials` serve as one, and the medians `nrmse` and `official_nrmse`.
    """
    placed = stations[(stations["n"] > 0) & stations["position_issue"].isna()]
    is_official = placed["network"] == official
    neighbours = _nearest(placed[~is_official], placed[is_official], radius_km)

    monthly = monthly[monthly["nrmse"] > 0]
    sums = monthly[["station", "month", "sample", "n"]].assign(
        squares=monthly["n"] * monthly["rmse"] ** 2,
        ground=monthly["n"] * monthly["rmse"] / monthly["nrmse"] * 100,
    )
    both = neighbours.merge(sums, on="station").merge(
        sums.rename(columns={"station": "neighbour"}),
        on=["neighbour", "month", "sample"],
        suffixes=("", "_neighbour"),
    )
    totals = both.drop(columns="month").groupby(["network", "sample", "station", "neighbour"]).sum()
    for name, side in (("nrmse", ""), ("official_nrmse", "_neighbour")):
        n, squares, ground = (totals[term + side] for term in ("n", "squares", "ground"))
        totals[name] = 100 * (n * squares) ** 0.5 / ground
    return (
        totals.reset_index()
        .groupby(["network", "sample"])
        .agg(
            stations=("station", "size"),
            officials=("neighbour", "nunique"),
            nrmse=("nrmse", "median"),
            official_nrmse=("official_nrmse", "median"),
        )
    )


def _nearest(stations: pd.DataFrame, officials: pd.DataFrame, radius_km: float) -> pd.DataFrame:
    """`network`, `station` and `neighbour`, for the stations that have one."""
    neighbour, best = np.full(len(stations), ""), np.full(len(stations), radius_km)
    for official in officials.itertuples():
        away = distance_km(stations["lat"], stations["lon"], official.lat, official.lon)
        neighbour, best = np.where(away < best, official.station, neighbour), np.minimum(away, best)
    return stations[["network", "station"]].assign(neighbour=neighbour)[neighbour != ""]
