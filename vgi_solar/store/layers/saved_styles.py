"""The styles that users have saved from QGIS, read from and written to either database.

They travel in the GeoPackage's form. In PostgreSQL, QGIS keeps a table of the same name for the
whole database, in which a row also names its layer's database and schema.
"""

import sqlalchemy as sa

from vgi_solar.store.layers import styles
from vgi_solar.store.layers.catalogue import COLLECTIONS

_CARRIED = [
    "f_table_name", "f_geometry_column", "styleName", "styleQML", "styleSLD", "useAsDefault",
    "description", "ui",
]  # fmt: skip
_AS_QGIS_MAKES_IT = """CREATE TABLE layer_styles (
    id serial PRIMARY KEY, f_table_catalog varchar, f_table_schema varchar, f_table_name varchar,
    f_geometry_column varchar, styleName text, styleQML xml, styleSLD xml, useAsDefault boolean,
    description text, owner varchar(63) DEFAULT CURRENT_USER, ui xml,
    update_time timestamp DEFAULT CURRENT_TIMESTAMP, type varchar)"""
_SELECT = f"""SELECT {", ".join(_CARRIED)} FROM layer_styles
    WHERE f_table_catalog = current_database() AND f_table_schema = current_schema() ORDER BY id"""
_INSERT = f"""INSERT INTO layer_styles (f_table_catalog, f_table_schema, {", ".join(_CARRIED)})
    VALUES (current_database(), current_schema(), {", ".join(["%s"] * len(_CARRIED))})"""


def read(connection: sa.Connection) -> list[styles.Row]:
    """Those of the store's own layers."""
    rows: list[styles.Row] = []
    if connection.dialect.name == "sqlite":
        rows = styles.users_styles(connection)
    elif sa.inspect(connection).has_table(styles.STYLES.name):
        found = connection.exec_driver_sql(_SELECT)
        rows = [dict(zip(_CARRIED, row, strict=True)) for row in found]
    return [
        {name: row.get(name) for name in _CARRIED}
        for row in rows
        if row["f_table_name"] in COLLECTIONS
    ]


def write(connection: sa.Connection, rows: list[styles.Row]) -> None:
    if connection.dialect.name == "sqlite":
        # QGIS looks these up as empty texts, not nulls.
        place = {"f_table_catalog": "", "f_table_schema": ""}
        empty = {"f_geometry_column": ""}
        styles.add_styles(
            connection, [place | row | ({} if row["f_geometry_column"] else empty) for row in rows]
        )
    elif rows:
        if not sa.inspect(connection).has_table(styles.STYLES.name):
            connection.exec_driver_sql(_AS_QGIS_MAKES_IT)
        for row in rows:
            values = {name: value or None for name, value in row.items()}
            values["useAsDefault"] = bool(row["useAsDefault"])
            connection.exec_driver_sql(_INSERT, tuple(values.values()))
