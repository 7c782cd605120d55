"""Store stations, readings and estimates, so that storing them again changes nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
import shapely
import sqlalchemy as sa

from vgi_solar.frames import is_in_order
from vgi_solar.network.places import locate
from vgi_solar.settings import Method
from vgi_solar.store import schema
from vgi_solar.store.bulk import insert_for, read_frame, write_frame
from vgi_solar.store.layers.views import refresh_layers

_POSITION = ["lat", "lon", "position_precision"]
# About 100 m. A position this fine that disagrees with the stored one is a move, not a rounding.
_SURVEYED_DEG = 0.001


@dataclass
class Changes:
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)


def read_stations(connection: sa.Connection) -> pd.DataFrame:
    columns = [column for column in schema.stations.c if column.name != "geometry"]
    query = sa.select(*columns).order_by(schema.stations.c.id)
    return read_frame(connection, query).astype(dict.fromkeys([*_POSITION, "elevation"], float))


def add_stations(connection: sa.Connection, rows: pd.DataFrame) -> Changes:
    """Add or update stations. A blank leaves what is stored as it is."""
    stored = read_stations(connection)
    rows = rows.set_index("station").astype({"name": object})
    old = stored.set_index("station").reindex(rows.index)[rows.columns]
    keeps_position = _keeps_stored_position(connection, old, rows)
    merged = rows.fillna(old).fillna({"name": rows["code"]})
    merged[_POSITION] = merged[_POSITION].mask(keeps_position, old[_POSITION], axis=0)

    is_new = old["code"].isna()
    differs = ~(merged.eq(old) | (merged.isna() & old.isna())).all(axis=1)
    changes = Changes(int(is_new.sum()), int((differs & ~is_new).sum()), int((~differs).sum()))
    if keeps_position.any():
        changes.notes.append(
            f"Kept the finer stored position of {keeps_position.sum():,} stations, such as "
            f"{keeps_position.idxmax()}; to move one, give at least three decimals."
        )
    if not differs.any():
        return changes

    merged = merged[differs].reset_index()
    merged["geometry"] = shapely.points(merged["lon"], merged["lat"])
    insert = insert_for(connection, schema.stations)
    updates = {name: insert.excluded[name] for name in merged.columns}
    write_frame(
        connection, insert.on_conflict_do_update(index_elements=["station"], set_=updates), merged
    )

    mark_changed(connection, {})
    return changes


def place_stations(connection: sa.Connection, method: Method) -> pd.DataFrame:
    """Check every position and find its areas, after stations were added. Returns them all."""
    located = locate(read_stations(connection), method)
    write_places(connection, located.rename(columns={"id": "station_id"}))
    return located


def write_places(connection: sa.Connection, located: pd.DataFrame) -> None:
    table = schema.station_places
    insert = insert_for(connection, table)
    updates = {column.name: column for column in insert.excluded}
    write_frame(
        connection,
        insert.on_conflict_do_update(index_elements=["station_id"], set_=updates),
        located,
    )


def add_readings(connection: sa.Connection, rows: pd.DataFrame) -> Changes:
    """`rows` has `station_id`, `start`, `end`, and any of the components."""
    return _add_series(connection, schema.readings, rows, sa.true())


def add_estimates(connection: sa.Connection, rows: pd.DataFrame, product: str) -> Changes:
    """`rows` has `station_id`, `start`, `end`, `ghi` and `reliability`."""
    products = schema.products
    if rows.empty:
        return Changes()
    find = sa.select(products.c.id).where(products.c.product == product)
    if connection.scalar(find) is None:
        connection.execute(products.insert().values(product=product))
    product_id = connection.scalar(find)
    of_product = schema.estimates.c.product_id == product_id
    return _add_series(connection, schema.estimates, rows.assign(product_id=product_id), of_product)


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


def _add_series(
    connection: sa.Connection,
    table: sa.Table,
    rows: pd.DataFrame,
    scope: sa.ColumnElement[bool],
) -> Changes:
    key = [column.name for column in table.primary_key]
    insert = insert_for(connection, table)
    # A blank in the file is no news: it leaves the stored value as it is.
    updates = {
        name: sa.func.coalesce(insert.excluded[name], table.c[name])
        for name in rows.columns
        if name in table.c and name not in key
    }
    differs = sa.or_(*(value.is_distinct_from(table.c[name]) for name, value in updates.items()))
    upsert = insert.on_conflict_do_update(index_elements=key, set_=updates, where=differs)

    changes, others, changed_since = Changes(), 0, {}
    # Iterating over the groups themselves would copy all the rows at once.
    for station_id, positions in rows.groupby("station_id").indices.items():
        own = rows.take(positions)
        own = own if is_in_order(own, key) else own.sort_values(key)
        period = sa.and_(
            scope,
            table.c.station_id == int(station_id),
            table.c.start.between(int(own["start"].min()), int(own["end"].max())),
            table.c.end <= int(own["end"].max()),
        )
        count = sa.select(sa.func.count()).select_from(table).where(period)
        before = connection.execute(count).scalar_one()
        written = write_frame(connection, upsert if before else insert, own)
        # With nothing stored there before, every row is new.
        new = (connection.execute(count).scalar_one() - before) if before and written else written
        if written:
            changed_since[int(station_id)] = int(own["start"].iloc[0])
        changes.new += new
        changes.changed += written - new
        changes.unchanged += len(own) - written
        others += before - (len(own) - new) if new else 0
    if others:
        changes.notes.append(
            f"The store has {others:,} other rows for these stations in this period; "
            "if they came from a wrong --stamp, --step or --tz, see `vgi-solar remove`."
        )
    if changed_since:
        mark_changed(connection, changed_since)
    return changes


def mark_changed(connection: sa.Connection, since: Mapping[int, int]) -> None:
    """`since` has, by station id, the earliest start of the readings or estimates that changed."""
    state, table = schema.state, schema.series_changes
    raised = state.update().values(data_version=state.c.data_version + 1)
    version = connection.execute(raised.returning(state.c.data_version)).scalar_one()
    insert = insert_for(connection, table)
    new = insert.excluded
    earliest = sa.case((new.since < table.c.since, new.since), else_=table.c.since)
    upsert = insert.on_conflict_do_update(
        index_elements=["station_id"], set_={"since": earliest, "data_version": new.data_version}
    )
    rows = pd.DataFrame(since.items(), columns=["station_id", "since"])
    write_frame(connection, upsert, rows.assign(data_version=version))
    refresh_layers(connection)
