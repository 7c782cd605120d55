"""The collections: what exports, the GeoPackage's layers and the server all show."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.store import schema
from vgi_solar.store.layers.fields import Field, field_of

SIMULATED_LABEL = "SIMULATED DATA, not measurements"

_stations = schema.stations
_ABOUT_STATIONS = (schema.station_places, schema.station_results, schema.station_grades)
_STATION_LABELS = [_stations.c.station, _stations.c.network]


@dataclass(frozen=True, eq=False)
class Collection:
    """`rows` has one row per feature; `shapes` is the table in `source` with its geometry."""

    name: str
    title: str
    description: str
    rows: sa.Table
    source: sa.FromClause
    columns: list[sa.Column[Any]]
    shapes: sa.Table | None = None

    @cached_property
    def fields(self) -> dict[str, Field]:
        columns: dict[str, sa.ColumnElement[Any]] = {column.name: column for column in self.columns}
        # On every row, so that no extract of the demo can pass for measurements.
        columns["simulated"] = sa.select(schema.state.c.simulated).scalar_subquery()
        return {name: field_of(self.name, name, column) for name, column in columns.items()}

    @property
    def geometry_type(self) -> str | None:
        if self.shapes is None:
            return None
        return "Point" if self.shapes is _stations else "MultiPolygon"

    @property
    def is_series(self) -> bool:
        """Whether it has a row per interval, and so may have millions."""
        return "start" in self.rows.primary_key.columns

    @cached_property
    def series(self) -> schema.Series | None:
        """Where its rows are stored, if they are kept by day."""
        return next((series for series in schema.SERIES if series.rows is self.rows), None)

    @property
    def key(self) -> list[sa.Column[Any]]:
        """The columns that identify a feature, and give the default order."""
        return list(self.rows.primary_key)

    def field(self, name: str) -> Field:
        if name not in self.fields:
            raise InputError(f"{self.name} has no field '{name}'; use {', '.join(self.fields)}.")
        return self.fields[name]


def _own(*tables: sa.Table) -> list[sa.Column[Any]]:
    internal = {"id", "station_id", "product_id", "area_id", "geometry"}
    return [c for table in tables for c in schema.shown_columns(table) if c.name not in internal]


def _at_stations(name: str, title: str, description: str, rows: sa.Table) -> Collection:
    source, columns = _stations.join(rows), [*_STATION_LABELS, *_own(rows)]
    if "product_id" in rows.c:
        source, columns = source.join(schema.products), [*columns, *_own(schema.products)]
    return Collection(name, title, description, rows, source, columns, _stations)


def _stations_with(*tables: sa.Table) -> sa.FromClause:
    source: sa.FromClause = _stations
    for table in tables:
        source = source.outerjoin(table, table.c.station_id == _stations.c.id)
    return source


def _alone(name: str, title: str, description: str, rows: sa.Table) -> Collection:
    shapes = rows if "geometry" in rows.c else None
    return Collection(name, title, description, rows, rows, _own(rows), shapes)


def _computed(name: str, title: str, description: str, rows: sa.Table) -> Collection:
    return Collection(name, title, description, rows, rows, [*_STATION_LABELS, *rows.c], _stations)


COLLECTIONS = {
    collection.name: collection
    for collection in (
        Collection(
            "stations",
            "Stations",
            "Each station, its areas, its grade, and its overall errors against the estimates.",
            _stations,
            _stations_with(*_ABOUT_STATIONS),
            _own(_stations, *_ABOUT_STATIONS),
            _stations,
        ),
        _at_stations("readings", "Ground readings", "Irradiance as measured.", schema.readings),
        _at_stations(
            "estimates", "Satellite estimates", "Irradiance as estimated.", schema.estimates
        ),
        _at_stations(
            "pairs",
            "Pairs",
            "Ground and estimate over the same interval. An outlier is unusual, not proven wrong.",
            schema.pairs,
        ),
        _at_stations(
            "station_errors",
            "Errors by station",
            "Scores by station, month, hour and sample.",
            schema.station_scores,
        ),
        Collection(
            "area_errors",
            "Errors by area",
            "Scores by network, area, month, hour and sample.",
            schema.area_scores,
            schema.areas.join(schema.area_scores),
            _own(schema.areas, schema.area_scores),
            schema.areas,
        ),
        _alone(
            "fences",
            "Outlier fences",
            "The boxplots behind the outlier flags, by network, kind of error and month.",
            schema.network_fences,
        ),
        _alone(
            "distributions",
            "Error distributions",
            "The shape of each network's relative errors.",
            schema.network_distributions,
        ),
        _alone(
            "group_distances",
            "Distances between areas",
            "How much two areas' hourly curves of mean relative error differ.",
            schema.area_distances,
        ),
        _alone(
            "coverage",
            "Coverage",
            "The territory near a station of each network, and of any (network 'all').",
            schema.network_coverage,
        ),
        _at_stations(
            "findings",
            "Findings",
            "What is wrong with each station, since when, and how to fix it.",
            schema.station_findings,
        ),
        _at_stations(
            "filled",
            "Filled series",
            "Irradiance with its faults corrected and its gaps filled. Each value has its method, "
            "and a 90 % interval unless it is as measured.",
            schema.filled,
        ),
    )
}

# Exported like collections, but neither stored nor served.
CORRECTED = _computed(
    "corrected",
    "Corrected readings",
    "Readings with their steady faults repaired.",
    schema.corrected,
)
DAILY_TOTALS = _computed(
    "daily_totals", "Daily totals", "The filled series by solar day.", schema.totals
)
MONTHLY_TOTALS = _computed(
    "monthly_totals", "Monthly totals", "The filled series by month.", schema.totals
)
COMPUTED = {one.name: one for one in (CORRECTED, DAILY_TOTALS, MONTHLY_TOTALS)}


def collection_named(name: str) -> Collection:
    if name not in COLLECTIONS:
        raise InputError(f"There is no collection '{name}'; use {', '.join(COLLECTIONS)}.")
    return COLLECTIONS[name]
