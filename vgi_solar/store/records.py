"""Read one station's readings, estimates or pairs as a series. Times are Unix seconds."""

import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.day_tables import ALWAYS as ALWAYS
from vgi_solar.store.day_tables import StoredSeries


def components_of(connection: sa.Connection, station_id: int, since: int = ALWAYS) -> TimeSeries:
    """Every reading that starts at `since` or later, with `ghi`, `dni` and `dhi` [W/m²]."""
    return _read(StoredSeries(connection, schema.READINGS, station_id), since)


def readings_of(
    connection: sa.Connection, station_id: int, since: int = ALWAYS, until: int = -ALWAYS
) -> TimeSeries:
    """The readings that start from `since` to before `until` and have a `ghi` [W/m²]."""
    stored = StoredSeries(connection, schema.READINGS, station_id)
    return _read(stored, since, "ghi", until=until).known()


def estimates_of(
    connection: sa.Connection,
    station_id: int,
    product_id: int,
    min_reliability: float,
    since: int = ALWAYS,
    until: int = -ALWAYS,
) -> tuple[TimeSeries, TimeSeries]:
    """A product's `ghi` [W/m²] from `since` to `until`: all of it, and what is reliable enough.

    The two are the same object if every estimate is reliable.
    """
    stored = StoredSeries(connection, schema.ESTIMATES, station_id, product_id)
    both = _read(stored, since, until=until).known()
    estimates = both.with_columns(values={"ghi": both.ghi})
    is_reliable = both.values["reliability"] >= min_reliability
    return estimates, estimates if is_reliable.all() else estimates[is_reliable]


def pairs_of(connection: sa.Connection, station_id: int, since: int = ALWAYS) -> TimeSeries:
    """The pairs that start at `since` or later, with `ground` and `satellite` [W/m²]."""
    return _read(StoredSeries(connection, schema.PAIRS, station_id), since)


def findings_of(connection: sa.Connection) -> pd.DataFrame:
    """Every stored finding, with its `station_id`, and `start` and `end` as UTC date-times."""
    table = schema.station_findings
    findings = read_frame(connection, sa.select(table).order_by(table.c.id))
    return findings.assign(**{name: to_datetimes(findings[name]) for name in ("start", "end")})


def products_held(connection: sa.Connection, chosen: str | None) -> pd.DataFrame:
    """Each station's products: the chosen one first, then by how much its network has of each.

    The columns are `station_id`, `product_id`, `product` and `is_chosen`.
    """
    days, products, stations = schema.estimate_days, schema.products, schema.stations
    own = (days.c.station_id == stations.c.id) & (days.c.product_id == products.c.id)
    n: sa.ColumnElement[int] = sa.select(sa.func.sum(days.c.n)).where(own).scalar_subquery()
    if connection.scalar(sa.select(sa.func.count()).select_from(products)) == 1:
        # With no choice to make, there is no need to count.
        n = sa.case((sa.exists().where(own), 1), else_=0)
    keys = stations.c.id.label("station_id"), products.c.id.label("product_id")
    counted = sa.func.coalesce(n, 0).label("n")
    query = sa.select(*keys, counted, products.c.product, stations.c.network)
    held = read_frame(connection, query.select_from(stations.join(products, sa.true())))
    held = held[held["n"] > 0]
    held["is_chosen"] = held["product"] == (chosen or "").strip().lower()
    if chosen is not None and not held["is_chosen"].any():
        known = ", ".join(sorted(set(held["product"]))) or "none"
        raise InputError(f"There is no product '{chosen}' (stored: {known}); correct --product.")
    held["n"] = held.groupby(["network", "product"])["n"].transform("sum")
    held = held.sort_values(["is_chosen", "n", "product_id"], ascending=[False, False, True])
    return held[["station_id", "product_id", "product", "is_chosen"]]


def days_held(connection: sa.Connection) -> dict[int, float]:
    """By station id, the number of UTC days from its first reading to its last."""
    days, stations = schema.reading_days.c, schema.stations
    first, last = (
        sa.select(end(days.day)).where(days.station_id == stations.c.id).scalar_subquery()
        for end in (sa.func.min, sa.func.max)
    )
    spans = connection.execute(sa.select(stations.c.id, last - first + 1))
    return {station_id: span for station_id, span in spans if span is not None}


def _read(stored: StoredSeries, since: int, *names: str, until: int = -ALWAYS) -> TimeSeries:
    series = stored.read((since // DAY, (until - 1) // DAY), names or None)
    first, last = series.start.searchsorted([since, until]).tolist()
    return series if last - first == len(series) else series[first:last]
