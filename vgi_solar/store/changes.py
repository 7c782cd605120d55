"""Record which stations' series have changed, so that each job redoes only what it must."""

from collections.abc import Collection, Mapping

import sqlalchemy as sa

from vgi_solar.store import schema
from vgi_solar.store.bulk import insert_for
from vgi_solar.store.layers.views import refresh_layers


def data_version(connection: sa.Connection) -> int:
    """A number that rises with each change to the stations, readings or estimates."""
    return connection.execute(sa.select(schema.state.c.data_version)).scalar_one()


def mark_changed(connection: sa.Connection, since: Mapping[int, int]) -> None:
    """Make the results stale. `since` has, by station id, the earliest start that changed."""
    connection.execute(schema.state.update().values(data_version=schema.state.c.data_version + 1))
    for table in schema.CHANGE_TABLES:
        mark(connection, table, since)
    refresh_layers(connection)


def mark(connection: sa.Connection, table: sa.Table, since: Mapping[int, int]) -> None:
    """Mark stations in one of `schema.CHANGE_TABLES`. An earlier time that is there stays."""
    if not since:
        return
    insert = insert_for(connection, table)
    new = insert.excluded
    earliest = sa.case((new.since < table.c.since, new.since), else_=table.c.since)
    upsert = insert.on_conflict_do_update(
        index_elements=["station_id"], set_={"since": earliest, "data_version": new.data_version}
    )
    rows = [{"station_id": key, "since": start} for key, start in since.items()]
    connection.execute(upsert.values(data_version=data_version(connection)), rows)


def pending(connection: sa.Connection, table: sa.Table) -> dict[int, int]:
    """By station id, the earliest start [Unix seconds] that changed since the table's job ran."""
    return dict(connection.execute(sa.select(table.c.station_id, table.c.since)).all())


def clear(
    connection: sa.Connection, table: sa.Table, version: int, station_ids: Collection[int]
) -> None:
    """Unmark the stations that a job has done, unless they changed after the `version` it read."""
    done = (table.c.station_id == sa.bindparam("station")) & (table.c.data_version <= version)
    if station_ids:
        connection.execute(table.delete().where(done), [{"station": key} for key in station_ids])
