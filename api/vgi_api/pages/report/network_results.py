"""What the report shows of the network as a whole: its surface, and what filling changed."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY, HOUR, Floats
from vgi_solar.errors import InputError
from vgi_solar.gapfill import methods
from vgi_solar.jobs.estimates import held_period, with_periods
from vgi_solar.jobs.network import Scope, read_network
from vgi_solar.network.grid import Grid, Resolution, bounds_of, clusters_of, grid_over
from vgi_solar.network.surface import estimate_surface
from vgi_solar.query.withholding import NOTHING_WITHHELD
from vgi_solar.settings import Method
from vgi_solar.sky import sun
from vgi_solar.store.filled import filled_of

_SURFACE_DAYS, _CELLS_ACROSS, _LEAST_STATIONS = 30, 70, 4
# The share of the estimated days that a cell must have, or its mean would be of other weather.
_LEAST_DAYS_SHARE = 0.8
_AS_READ = (methods.MEASURED, methods.SUSPECT)
_CORRECTED = (methods.CORRECTED, methods.SHIFTED)


class MeanSurface(NamedTuple):
    """Over the days from `start` to `end`: the mean GHI, and the mean half-width of a day's
    interval [W/m²], by row and column.
    """

    stations: pd.DataFrame
    grid: Grid
    start: int
    end: int
    ghi: Floats
    uncertainty: Floats


def mean_surface(
    connection: sa.Connection, stations: pd.DataFrame, method: Method, month: str | None
) -> MeanSurface | None:
    """Around the main group of stations, in a month or the last 30 days; None if too few."""
    placed, held = (
        stations[stations["position_issue"].isna()],
        held_period(connection, NOTHING_WITHHELD),
    )
    if len(placed) < _LEAST_STATIONS or held is None:
        return None
    placed = placed.iloc[clusters_of(*placed[["lat", "lon"]].to_numpy().T)[0]]
    if len(placed) < _LEAST_STATIONS:
        return None
    first, last = held[1] - _SURFACE_DAYS * DAY, held[1]
    if month:
        first, last = (
            (np.datetime64(month) + np.arange(2)).astype("datetime64[s]").astype(int).tolist()
        )
    scope = Scope(step="1d", first=first, last=last)
    try:
        network, _, edges = with_periods(read_network(connection, method, scope), scope)
    except InputError:
        return None
    bounds = bounds_of(*placed[["lat", "lon"]].to_numpy().T)
    grid = grid_over(bounds, Resolution(max(bounds.size_km) / _CELLS_ACROSS))
    values = np.concatenate([part.values for part in estimate_surface(network, grid, edges)], 1)
    days = np.flatnonzero(np.isfinite(values[0]).any(axis=(1, 2)))
    if not days.size:
        return None
    count = np.isfinite(values[0]).sum(axis=0)
    count = np.where(count >= _LEAST_DAYS_SHARE * days.size, count, np.nan)
    ghi, low, high = np.nansum(values, axis=1) / count
    return MeanSurface(placed, grid, edges[days[0]], edges[days[-1] + 1], ghi, (high - low) / 2)


def fill_changes(connection: sa.Connection, stations: pd.DataFrame) -> pd.DataFrame:
    """The stations that have a filled series, each with more columns.

    ``as_read``, ``corrected``, ``estimated`` and ``empty`` count its values in daylight, and
    ``kwh_as_read`` and ``kwh_filled`` are its totals [kWh/m²].
    """
    rows = {}
    for station in stations.itertuples():
        series = filled_of(connection, int(station.id))
        if not len(series):
            continue
        *_, up = sun.direction(series.middle.astype(float), station.lat, station.lon)
        is_day = (up > 0) | (series.duration >= DAY / 2)
        is_lit, is_empty = is_day & np.isfinite(series.ghi), is_day & np.isnan(series.ghi)
        as_read, corrected = (
            np.count_nonzero(is_lit & series.status["ghi"].isin(names))
            for names in (_AS_READ, _CORRECTED)
        )
        totals = (
            np.nansum(series.values[name].clip(0) * series.seconds) / (1000 * HOUR)
            for name in ("ghi_as_read", "ghi")
        )
        rows[station.Index] = (
            as_read,
            corrected,
            is_lit.sum() - as_read - corrected,
            is_empty.sum(),
            *totals,
        )
    columns = ["as_read", "corrected", "estimated", "empty", "kwh_as_read", "kwh_filled"]
    return stations.join(pd.DataFrame.from_dict(rows, "index", columns=columns), how="inner")
