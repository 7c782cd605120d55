"""Store stations, readings and estimates, so that storing them again changes nothing."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY, Mask
from vgi_solar.errors import StoreError
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import day_rows, schema
from vgi_solar.store.bulk import read_frame, upsert_frame
from vgi_solar.store.changes import mark, mark_changed
from vgi_solar.store.day_rows import DayRows
from vgi_solar.store.day_tables import ALWAYS, StoredSeries

_POSITION = ["lat", "lon", "position_precision"]
# About 100 m. A position this fine that disagrees with the stored one is a move, not a rounding.
_SURVEYED_DEG = 0.001


@dataclass
class Changes:
    """How many rows a write added, altered and found as they were, with remarks for the user."""

    new: int = 0
    changed: int = 0
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)


def read_stations(connection: sa.Connection) -> pd.DataFrame:
    """The columns of `schema.stations` but the geometry, in the order of `id`."""
    columns = [column for column in schema.stations.c if column.name != "geometry"]
    query = sa.select(*columns).order_by(schema.stations.c.id)
    return read_frame(connection, query).astype(dict.fromkeys([*_POSITION, "elevation"], float))


def add_stations(connection: sa.Connection, rows: pd.DataFrame) -> Changes:
    """Add or update stations. A blank leaves what is stored as it is."""
    import shapely

    stored = read_stations(connection)
    rows = rows.set_index("station").astype({"name": object})
    old = stored.set_index("station").reindex(rows.index)[rows.columns]
    keeps_position = _keeps_stored_position(connection, old, rows)
    merged = rows.fillna(old).fillna({"name": rows["code"]})
    merged[_POSITION] = merged[_POSITION].mask(keeps_position, old[_POSITION], axis=0)

    is_new = old["code"].isna()
    is_same = merged.eq(old) | (merged.isna() & old.isna())
    differs = ~is_same.all(axis=1)
    changes = Changes(int(is_new.sum()), int((differs & ~is_new).sum()), int((~differs).sum()))
    if keeps_position.any():
        changes.notes.append(
            f"Kept the finer stored position of {keeps_position.sum():,} stations, such as "
            f"{keeps_position.idxmax()}; to move one, give at least three decimals."
        )
    if not differs.any():
        return changes

    place = ["lat", "lon", *(["elevation"] if "elevation" in merged else [])]
    has_moved = ~is_same[place].all(axis=1) & ~is_new
    merged = merged[differs].reset_index()
    merged["geometry"] = shapely.points(merged["lon"], merged["lat"])
    upsert_frame(connection, schema.stations, merged, "station")
    mark_changed(connection, {})
    moved = stored["id"][stored["station"].isin(rows.index[has_moved])].tolist()
    # The validation compares positions itself.
    for table in (schema.diagnosis_changes, schema.fill_changes):
        mark(connection, table, dict.fromkeys(moved, ALWAYS))
    return changes


def write_places(connection: sa.Connection, located: pd.DataFrame) -> None:
    """Store each `station_id`'s areas and `position_issue`."""
    upsert_frame(connection, schema.station_places, located, "station_id")


class _Given(NamedTuple):
    """What a writer was given for a station that already had data."""

    start: int
    end: int
    rows: int


class SeriesWriter:
    """Stores readings, or the estimates of a `product`, piece by piece within one transaction.

    Call `add` any number of times, and then `finish`.
    """

    def __init__(self, connection: sa.Connection, product: str | None = None) -> None:
        self._connection, self._product = connection, product
        self._series = schema.READINGS if product is None else schema.ESTIMATES
        self._product_id: int | None = None
        self._changes = Changes()
        self._changed_since: dict[int, int] = {}
        self._given: dict[int, _Given | None] = {}
        self._with_new_rows: set[int] = set()

    def add(self, station_id: int, series: TimeSeries, packed: DayRows | None = None) -> None:
        """Store some of a station's intervals. NaN leaves a stored value as it is.

        Readings have any of `ghi`, `dni` and `dhi`; estimates have `ghi` and `reliability`.
        `packed` is `day_rows.pack(series)`, if a worker has already computed it.
        """
        if not len(series):
            return
        stored = self._stored(station_id)
        tidy = _last_of_each(series.ordered())
        is_empty = station_id not in self._given and not stored.exists()
        self._note_given(station_id, tidy, is_empty)

        days = tidy.start[0] // DAY, tidy.start[-1] // DAY
        if is_empty or not len(old := stored.read(days)):
            stored.insert(packed if packed and tidy is series else day_rows.pack(tidy))
            new, changed, since = len(tidy), 0, tidy.start[:1]
        else:
            merged, is_new, is_changed = _merged(old, tidy)
            _rewrite_days(stored, merged, is_new | is_changed)
            new, changed = int(is_new.sum()), int(is_changed.sum())
            since = merged.start[is_new | is_changed]

        self._changes.new += new
        self._changes.changed += changed
        self._changes.unchanged += len(series) - new - changed
        if new:
            self._with_new_rows.add(station_id)
        if since.size:
            earlier = self._changed_since.get(station_id, -ALWAYS)
            self._changed_since[station_id] = min(earlier, int(since[0]))

    def add_frame(self, rows: pd.DataFrame) -> None:
        """`add` for rows with `station_id`, `start`, `end` and the values, in any order."""
        if rows.empty:
            return
        start, end = (rows[bound].to_numpy(np.int64) for bound in ("start", "end"))
        values = {name: rows[name].to_numpy(float) for name in self._series.values if name in rows}
        together = TimeSeries(start, end, values)
        for station_id, positions in rows.groupby("station_id").indices.items():
            self.add(int(station_id), together[positions])

    def finish(self) -> Changes:
        """Mark what changed, for the next validation, and return the counts."""
        if others := sum(map(self._other_rows, self._with_new_rows)):
            self._changes.notes.append(
                f"The store has {others:,} other rows for these stations in this period; "
                "if they came from a wrong --stamp, --step or --tz, see `vgi-solar remove`."
            )
        if self._changed_since:
            mark_changed(self._connection, self._changed_since)
        return self._changes

    def _stored(self, station_id: int) -> StoredSeries:
        if self._product is not None and self._product_id is None:
            self._product_id = _register_product(self._connection, self._product)
        return StoredSeries(self._connection, self._series, station_id, self._product_id)

    def _note_given(self, station_id: int, series: TimeSeries, is_empty: bool) -> None:
        nothing_yet = None if is_empty else _Given(-ALWAYS, ALWAYS, 0)
        if so_far := self._given.setdefault(station_id, nothing_yet):
            start, end = min(so_far.start, series.start[0]), max(so_far.end, series.end.max())
            self._given[station_id] = _Given(start, end, so_far.rows + len(series))

    def _other_rows(self, station_id: int) -> int:
        """How many stored intervals lie within the period of those given, but were not given."""
        given = self._given[station_id]
        if given is None:
            return 0
        held = self._stored(station_id).read((given.start // DAY, given.end // DAY), ())
        return max(
            int(((held.start >= given.start) & (held.end <= given.end)).sum()) - given.rows, 0
        )


def add_readings(connection: sa.Connection, rows: pd.DataFrame) -> Changes:
    """`rows` has `station_id`, `start` and `end` [Unix seconds], and any of the components."""
    writer = SeriesWriter(connection)
    writer.add_frame(rows)
    return writer.finish()


def add_estimates(connection: sa.Connection, rows: pd.DataFrame, product: str) -> Changes:
    """`rows` has `station_id`, `start` and `end` [Unix seconds], `ghi` and `reliability`."""
    writer = SeriesWriter(connection, product)
    writer.add_frame(rows)
    return writer.finish()


def repack(connection: sa.Connection) -> None:
    """Join the rows into which SQL repairs have split days, at the stations marked as changed."""
    changes = schema.series_changes.c
    marked = connection.execute(sa.select(changes.station_id, changes.since)).all()
    for series in (schema.READINGS, schema.ESTIMATES):
        days = series.days.c
        own = days.station_id == sa.bindparam("station"), days.day >= sa.bindparam("first_day")
        key = days["day", *series.owner]
        split = sa.select(*key).where(*own, days.n == 1).group_by(*key).having(sa.func.count() > 1)
        for station_id, since in marked:
            found = connection.execute(split, {"station": station_id, "first_day": since // DAY})
            for day, *owner in found.all():
                stored = StoredSeries(connection, series, *owner)
                with suppress(StoreError):  # a day with a text among its values stays as it is
                    packed = day_rows.pack(stored.read((day, day)))
                    stored.delete((day, day))
                    stored.insert(packed)


def _keeps_stored_position(
    connection: sa.Connection, old: pd.DataFrame, new: pd.DataFrame
) -> pd.Series:
    """A coarse position never displaces a fine one, unless the fine one is known to be wrong."""
    stations, places = schema.stations, schema.station_places
    doubtful = (
        sa.select(stations.c.station).join(places).where(places.c.position_issue.is_not(None))
    )
    precision = new["position_precision"]
    agrees = (new[["lat", "lon"]] - old[["lat", "lon"]]).abs().max(axis=1) <= precision
    is_correction = (precision <= _SURVEYED_DEG) | new.index.isin(
        connection.scalars(doubtful).all()
    )
    return (precision > old["position_precision"]) & (agrees | ~is_correction)


def _register_product(connection: sa.Connection, product: str) -> int:
    products = schema.products
    find = sa.select(products.c.id).where(products.c.product == product)
    if connection.scalar(find) is None:
        connection.execute(products.insert().values(product=product))
    return connection.execute(find).scalar_one()


def _is_last(series: TimeSeries) -> Mask:
    """In an ordered series, the rows that the next does not repeat."""
    return np.append((np.diff(series.start) != 0) | (np.diff(series.end) != 0), True)


def _last_of_each(series: TimeSeries) -> TimeSeries:
    is_last = _is_last(series)
    return series if is_last.all() else series[is_last]


def _merged(old: TimeSeries, given: TimeSeries) -> tuple[TimeSeries, Mask, Mask]:
    """The intervals of both in order, which of them are new, and which have a changed value."""
    blank = np.full(len(given), np.nan)
    start, end = np.append(old.start, given.start), np.append(old.end, given.end)
    values = {n: np.append(v, given.values.get(n, blank)) for n, v in old.values.items()}
    # The sort is stable, so an interval that both have comes first from `old`.
    order = np.lexsort((end, start))
    both = TimeSeries(start, end, values)[order]
    is_last = _is_last(both)
    replaced = np.flatnonzero(~is_last)
    is_new, is_changed = order >= len(old), np.zeros(len(both), bool)
    is_new[replaced + 1] = False
    for column in both.values.values():
        before, after = column[replaced], column[replaced + 1]
        is_changed[replaced + 1] |= ~np.isnan(after) & (after != before)
        column[replaced + 1] = np.where(np.isnan(after), before, after)
    return both[is_last], is_new[is_last], is_changed[is_last]


def _rewrite_days(stored: StoredSeries, series: TimeSeries, is_altered: Mask) -> None:
    """Store anew each day of the series that has an altered interval."""
    if not is_altered.any():
        return
    day = series.start // DAY
    days = np.unique(day[is_altered])
    for run in np.split(days, np.flatnonzero(np.diff(days) > 1) + 1):
        stored.delete((run[0], run[-1]))
    stored.insert(day_rows.pack(series[np.isin(day, days)]))
