"""Back up and copy whole stores, named as --db names them."""

import os
from pathlib import Path

import sqlalchemy as sa

from vgi_solar.errors import StoreError
from vgi_solar.store import engines, formats
from vgi_solar.store.admin import backup
from vgi_solar.store.admin.transfer import Progress, transfer
from vgi_solar.store.database import connect, existing_format

# The GeoPackage's own tables, SQLite's, and the styles, which are copied.
_NOT_USERS = ("gpkg", "rtree_", "sqlite_", "layer_styles", formats.VERSION_TABLE)


def back_up(location: str, place: Path | None, on_table: Progress = lambda total: None) -> Path:
    """Returns the new file. An older store is backed up as it is, and is not upgraded."""
    with connect(location, "read") as store, store.reading() as connection:
        format_ = existing_format(connection, store.name)
        path = backup.backup_path(store.engine, place)
        backup.write_file(connection, store.name, format_, path, on_table)
    return path


def copy(source: str, destination: str, on_table: Progress = lambda total: None) -> list[str]:
    """Make a new store, of the current format. The source is only read, so it is its own backup.

    Returns the tables that others added to a file, and that PostgreSQL did not get.
    """
    with connect(source, "read") as store, store.reading() as connection:
        format_ = existing_format(connection, store.name)
        if not engines.is_postgres(destination):
            engines.check_no_address(destination)
            path = Path(destination)
            if destination.endswith(("/", os.sep)) or path.is_dir():
                raise StoreError(f"{destination} is a folder; name a new file in it.")
            backup.write_file(connection, store.name, format_, path, on_table, upgraded=True)
            return []
        left_behind = _users_tables(connection, format_)
        with connect(destination, "create") as new, new.exclusive() as target:
            if formats.held_format(target, new.name) is not None:
                raise StoreError(
                    f"{new.name} holds a store, which is never overwritten; "
                    "copy into an empty database."
                )
            transfer(connection, store.name, target, format_, on_table)
            formats.make_current(target)
        return left_behind


def _users_tables(connection: sa.Connection, format_: str) -> list[str]:
    if connection.dialect.name != "sqlite":
        return []
    ours = {table.name for table in formats.tables_of(format_)}
    names = sa.inspect(connection).get_table_names()
    return [name for name in names if name not in ours and not name.startswith(_NOT_USERS)]
