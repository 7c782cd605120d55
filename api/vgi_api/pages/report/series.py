"""Summarise a network's pairs, or its readings if it has none, in one pass and bounded memory."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_api.charts.histogram import Histogram, Scatter
from vgi_solar.clock import DAY
from vgi_solar.sky import sun
from vgi_solar.store import schema

_BATCH_ROWS = 50_000
STAGES = ("All pairs", "Filtered by error", "Filtered by relative error", "Valid pairs")


@dataclass
class SeriesSummary:
    """A network's histograms. With no pairs, only `ground` is filled, from daylight readings."""

    ground: Histogram = field(default_factory=Histogram)
    satellite: Histogram = field(default_factory=Histogram)
    error: Histogram = field(default_factory=Histogram)
    relative_error: Histogram = field(default_factory=Histogram)
    valid_relative_error: Histogram = field(default_factory=Histogram)
    stages: dict[str, Scatter] = field(default_factory=lambda: {s: Scatter() for s in STAGES})
    # How many intervals have each length in seconds; and the Unix times that they all span.
    steps: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    start: float = np.inf
    end: float = -np.inf

    @property
    def usual_step(self) -> int | None:
        return int(self.steps.idxmax()) if len(self.steps) else None

    def note_times(self, rows: np.ndarray) -> None:
        lengths = pd.Series(rows["end"] - rows["start"]).value_counts()
        self.steps = self.steps.add(lengths, fill_value=0)
        self.start = min(self.start, rows["start"].min())
        self.end = max(self.end, rows["end"].max())


def read_series(connection: sa.Connection, network: str, stations: pd.DataFrame) -> SeriesSummary:
    """Summarise one network. `stations` are its rows of `Results.stations`."""
    if (stations["n"] > 0).any():
        return _of_pairs(connection, network)
    return _of_readings(connection, stations)


def _of_pairs(connection: sa.Connection, network: str) -> SeriesSummary:
    pairs = schema.pairs.c
    members = sa.select(schema.stations.c.id).where(schema.stations.c.network == network)
    query = sa.select(
        *pairs["start", "end", "ground", "satellite", "error", "relative_error"],
        (pairs.outlier_abs | pairs.outlier_abs_month).label("by_error"),
        (pairs.outlier_rel | pairs.outlier_rel_month).label("by_relative_error"),
    ).where(pairs.station_id.in_(members))

    series = SeriesSummary()
    for rows in _batches(connection, query):
        series.note_times(rows)
        for name in ("ground", "satellite", "error", "relative_error"):
            getattr(series, name).add(rows[name])
        passed, passed_relative = rows["by_error"] == 0, rows["by_relative_error"] == 0
        valid = passed & passed_relative
        series.valid_relative_error.add(rows["relative_error"][valid])
        for stage, kept in zip(STAGES, (slice(None), passed, passed_relative, valid), strict=True):
            series.stages[stage].add(rows["ground"][kept], rows["satellite"][kept])
    return series


def _of_readings(connection: sa.Connection, stations: pd.DataFrame) -> SeriesSummary:
    readings, series = schema.readings.c, SeriesSummary()
    query = sa.select(*readings["start", "end", "ghi"]).where(readings.ghi.is_not(None))
    for station in stations.itertuples():
        for rows in _batches(connection, query.where(readings.station_id == station.id)):
            series.note_times(rows)
            *_, up = sun.direction((rows["start"] + rows["end"]) / 2, station.lat, station.lon)
            series.ground.add(rows["ghi"][(up > 0) | (rows["end"] - rows["start"] >= DAY)])
    return series


def _batches(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> Iterator[np.ndarray]:
    """Records of floats, with NaN for null."""
    layout = np.dtype([(column.name, "f8") for column in query.selected_columns])
    with connection.execute(query, execution_options={"yield_per": _BATCH_ROWS}) as result:
        for rows in result.partitions():
            yield np.fromiter(map(tuple, rows), layout, len(rows))
