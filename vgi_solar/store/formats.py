"""A store's format: which one it has, what tables that means, and the way to a later one."""

import zlib
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from vgi_solar.errors import StoreError
from vgi_solar.store import grants, schema
from vgi_solar.store.column_types import CalendarTime, Shape
from vgi_solar.store.layers import views

CURRENT = schema.FORMATS[-1]
# Not Alembic's default name, which another application's database might use too.
VERSION_TABLE = "vgi_solar_version"

_FORMAT_LOCK = zlib.crc32(b"vgi-solar format")
# By the name that SQLite records. Its other types come back as they went in.
_CONVERTED: dict[str, TypeEngine[Any]] = {
    "BOOLEAN": sa.Boolean(),
    "DOUBLE": sa.Double(),
    "DATETIME": CalendarTime(),
    "POINT": Shape("POINT"),
    "MULTIPOLYGON": Shape("MULTIPOLYGON"),
}


def format_of(connection: sa.Connection, name: str) -> str | None:
    """The store's format, or None if there is room for a new store."""
    tables = sa.inspect(connection).get_table_names()
    if VERSION_TABLE not in tables:
        # A server's database is shared, with PostGIS at least; a file is not.
        if tables and (
            connection.dialect.name == "sqlite" or set(tables) & set(schema.metadata.tables)
        ):
            raise StoreError(f"{name} holds data but is no vgi-solar store; choose another --db.")
        return None
    found = connection.scalar(sa.select(sa.table(VERSION_TABLE, sa.column("version_num"))))
    if found not in schema.FORMATS:
        raise StoreError(
            f"{name} has format {found}, from a newer release than this one, which reads up to "
            f"{CURRENT}; upgrade vgi-solar."
        )
    return found


def held_format(connection: sa.Connection, name: str) -> str | None:
    """The format, once no other process can change it or write until this transaction ends."""
    if connection.dialect.name == "sqlite":  # a writing transaction has the whole file
        return format_of(connection, name)
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_FORMAT_LOCK)))
    found = format_of(connection, name)
    if found is not None:
        connection.execute(sa.select(schema.state.c.id).with_for_update())
    return found


def migrate(connection: sa.Connection, to: str) -> None:
    """The tables alone."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "vgi_solar.store:migrations")
    command.upgrade(config, to)


def make_current(connection: sa.Connection) -> None:
    """The current tables, and the layers over them."""
    with grants.kept(connection, views.VIEW_NAMES):
        views.drop_layers(connection)
        migrate(connection, CURRENT)
        views.create_layers(connection)


def tables_of(format_: str) -> list[sa.Table]:
    """Each after those that it refers to. An earlier format's are read off its migrations."""
    if format_ == CURRENT:
        return schema.metadata.sorted_tables
    engine, metadata = sa.create_engine("sqlite://", poolclass=sa.NullPool), sa.MetaData()
    with engine.begin() as scratch:
        migrate(scratch, format_)
        inspector = sa.inspect(scratch)
        for name in set(inspector.get_table_names()) - {VERSION_TABLE}:
            # SQLAlchemy's own reflection knows none of the GeoPackage's types.
            described = scratch.exec_driver_sql(f"PRAGMA table_info({name})")
            columns = [sa.Column(one.name, _CONVERTED.get(one.type)) for one in described]
            table = sa.Table(name, metadata, *columns)
            for key in scratch.exec_driver_sql(f"PRAGMA foreign_key_list({name})").mappings():
                parent = f"{key['table']}.{key['to']}"
                table.append_constraint(sa.ForeignKeyConstraint([key["from"]], [parent]))
    return metadata.sorted_tables
