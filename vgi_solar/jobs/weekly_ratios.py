"""Each station's ratio to its reference, week by week, with neighbouring stations side by side.

In such a table a fault is a run along one row, and a regional event a block of several rows.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, Floats, Seconds
from vgi_solar.query.withholding import NOTHING_WITHHELD, Withheld, compared_with
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import records, schema
from vgi_solar.store.bulk import read_frame

WEEK = 7 * DAY
# 5 January 1970.
_FIRST_MONDAY = 4 * DAY
# With less of the reference's energy [J/m²], a week's ratio is mostly noise: one dull day.
_MIN_ENERGY = 1000 * HOUR


class WeeklyRatios(NamedTuple):
    """A table of stations by weeks.

    Attributes
    ----------
    stations
        ``station``, ``name``, ``lat``, ``lon`` and ``product``, which is the reference, by place.
    weeks
        The Unix time of each Monday's start in UTC, for the weeks in which any station has a ratio.
    ratios
        The ground's energy over the reference's, from all the pairs; NaN if there are too few.
    """

    stations: pd.DataFrame
    weeks: Seconds
    ratios: Floats


def weekly_ratios(connection: sa.Connection, withheld: Withheld = NOTHING_WITHHELD) -> WeeklyRatios:
    """From the pairs of the last validation. Stations with no pairs to show are left out."""
    registry, results = schema.stations, schema.station_results
    query = sa.select(*registry.c["id", "station", "name", "lat", "lon"], results.c.product)
    query = query.join_from(registry, results).where(
        results.c.n > 0,
        registry.c.network.not_in(withheld.networks),
        registry.c.id.not_in(compared_with(withheld)),
    )
    stations = read_frame(connection, query.order_by(registry.c.id))
    stations = stations.iloc[by_place(*stations[["lat", "lon"]].to_numpy(float).T)]
    rows = [_by_week(records.pairs_of(connection, key)) for key in stations["id"].tolist()]
    weeks = np.unique(np.concatenate([np.empty(0, np.int64), *(own for own, _ in rows)]))
    ratios = np.full((len(rows), weeks.size), np.nan)
    for row, (own, values) in zip(ratios, rows, strict=True):
        row[weeks.searchsorted(own)] = values
    return WeeklyRatios(stations.drop(columns="id").reset_index(drop=True), weeks, ratios)


def by_place(lats: Floats, lons: Floats) -> NDArray[np.intp]:
    """An order that keeps neighbours together, roughly from north to south.

    The places are cut in two across their longer side, at the widest gap near the middle, and
    each part is ordered in the same way.
    """
    south_east = np.column_stack([-lats, lons * np.cos(np.radians(lats))])

    def ordered(rows: NDArray[np.intp]) -> list[int]:
        if rows.size < 2:
            return rows.tolist()
        along = south_east[rows, np.ptp(south_east[rows], axis=0).argmax()]
        order, least = along.argsort(kind="stable"), rows.size // 4
        cut = 1 + least + np.diff(along[order])[least : rows.size - 1 - least].argmax()
        return ordered(rows[order[:cut]]) + ordered(rows[order[cut:]])

    return np.array(ordered(np.arange(lats.size)), np.intp)


def _by_week(pairs: TimeSeries) -> tuple[Seconds, Floats]:
    weeks, week = np.unique(
        pairs.middle - (pairs.middle - _FIRST_MONDAY) % WEEK, return_inverse=True
    )
    ground, reference = (
        np.bincount(week, pairs.values[name] * pairs.seconds) for name in ("ground", "satellite")
    )
    is_enough = reference >= _MIN_ENERGY
    return weeks[is_enough], ground[is_enough] / reference[is_enough]
