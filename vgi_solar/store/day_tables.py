"""Fetch, insert and delete the day rows of one station's series."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import sqlalchemy as sa

from vgi_solar.errors import StoreError
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import day_rows
from vgi_solar.store.bulk import insert_rows
from vgi_solar.store.day_rows import DayRows
from vgi_solar.store.schema import Series

# Before any time, and within 64 bits with room to subtract.
ALWAYS = -(2**62)
# The first and last day of a range, both included, counted from 1970 in UTC.
Days = tuple[int, int]
ALL_DAYS = (ALWAYS, -ALWAYS)


@dataclass(frozen=True)
class StoredSeries:
    """One station's readings, its pairs, or its estimates of one product."""

    connection: sa.Connection
    series: Series
    station_id: int
    product_id: int | None = None

    def read(self, days: Days = ALL_DAYS, names: Sequence[str] | None = None) -> TimeSeries:
        """The intervals that start on those days, with the named values or else all."""
        names = self.series.values if names is None else tuple(names)
        select = _select(self.series, names)
        result = self.connection.execute(select, self._bound(days))
        rows = dict(zip(result.keys(), zip(*result.all(), strict=True), strict=False))
        try:
            return day_rows.unpack(rows, names)
        except (TypeError, ValueError) as error:
            # SQLite lets other programs store any value in any column.
            raise StoreError(
                f"The {self.series.name} with station_id {self.station_id} have a value that is "
                f"not a number ({error}); correct it with SQL."
            ) from None

    def exists(self, days: Days = ALL_DAYS) -> bool:
        """Whether any interval starts on those days."""
        return self.connection.scalar(_exists(self.series), self._bound(days)) is not None

    def insert(self, rows: DayRows) -> None:
        """Add day rows that overlap none of the stored ones."""
        if rows:
            columns: dict[str, Sequence[Any]]
            columns = {name: [key] * len(rows["n"]) for name, key in self._owner.items()}
            # Binding a null is slow, and most optional columns hold nothing else.
            columns |= {n: cells for n, cells in rows.items() if cells.count(None) < len(cells)}
            cells = zip(*columns.values(), strict=True)
            insert_rows(self.connection, self.series.days, list(columns), cells)

    def delete(self, days: Days = ALL_DAYS) -> None:
        self.connection.execute(_delete(self.series), self._bound(days))

    @property
    def _owner(self) -> dict[str, Any]:
        return {name: int(getattr(self, name)) for name in self.series.owner}

    def _bound(self, days: Days) -> dict[str, Any]:
        return {**self._owner, "first_day": int(days[0]), "last_day": int(days[1])}


# These are cached, since building a statement takes longer than running it for a day or two.


@cache
def _select(series: Series, names: tuple[str, ...]) -> sa.Select[*tuple[Any, ...]]:
    values = (column for name in names for column in day_rows.value_columns(name))
    select = sa.select(*series.days.c[*day_rows.TIME_COLUMNS, *values]).where(_chosen(series))
    return select.order_by(*series.days.c["day", "start", "end"]).execution_options(binary=True)


@cache
def _exists(series: Series) -> sa.Select[int]:
    return sa.select(series.days.c.day).where(_chosen(series)).limit(1)


@cache
def _delete(series: Series) -> sa.Delete:
    return series.days.delete().where(_chosen(series))


def _chosen(series: Series) -> sa.ColumnElement[bool]:
    columns = series.days.c
    return sa.and_(
        *(columns[name] == sa.bindparam(name) for name in series.owner),
        columns.day.between(sa.bindparam("first_day"), sa.bindparam("last_day")),
    )
