"""The collections that are computed as they are exported: the corrected series, and the totals."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from typing import Literal

import pandas as pd
import sqlalchemy as sa

from vgi_solar.diagnosis.correction import corrected, corrected_table
from vgi_solar.errors import StoreError
from vgi_solar.query.encoding import frame_features
from vgi_solar.query.selection import Feature
from vgi_solar.sky.site import site_of
from vgi_solar.store import records, schema
from vgi_solar.store.filled import filled_of
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.catalogue import CORRECTED, DAILY_TOTALS, Collection
from vgi_solar.store.overview import state_of

# From a station's row to its rows of a collection.
_RowsOf = Callable[[pd.Series], pd.DataFrame]


def computed_features(
    connection: sa.Connection, collection: Collection, equals: Sequence[tuple[str, object]]
) -> Generator[Feature]:
    """The rows of one of `COMPUTED` whose fields have the values in `equals`, by station."""
    if collection is CORRECTED:
        rows_of = _corrected(connection)
    else:
        rows_of = _totals(connection, "day" if collection is DAILY_TOTALS else "month")
    stations = read_stations(connection).assign(simulated=state_of(connection).simulated)
    return (
        feature
        for _, station in _matching(stations, equals).iterrows()
        for feature in frame_features(collection, _matching(rows_of(station), equals), station)
    )


def _corrected(connection: sa.Connection) -> _RowsOf:
    if state_of(connection).diagnosed_at is None:
        raise StoreError("There are no findings to correct by; run `vgi-solar diagnose` first.")
    findings = records.findings_of(connection)

    def rows_of(station: pd.Series) -> pd.DataFrame:
        own = findings[findings["station_id"] == station["id"]]
        readings = records.components_of(connection, station["id"])
        return corrected_table(corrected(readings, own, site_of(station)))

    return rows_of


def _totals(connection: sa.Connection, period: Literal["day", "month"]) -> _RowsOf:
    from vgi_solar.gapfill.totals import totals

    if state_of(connection).filled_at is None:
        raise StoreError("There is no filled series to add up; run `vgi-solar run` first.")

    def rows_of(station: pd.Series) -> pd.DataFrame:
        series = replace(filled_of(connection, station["id"]), site=site_of(station))
        rows = totals(series, period) if len(series) else pd.DataFrame()
        return rows.reindex(columns=schema.totals.c.keys())

    return rows_of


def _matching(rows: pd.DataFrame, equals: Sequence[tuple[str, object]]) -> pd.DataFrame:
    for name, value in equals:
        if name in rows:
            rows = rows[rows[name].isna() if value is None else rows[name] == value]
    return rows
