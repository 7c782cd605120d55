"""Show the collections as views that a GIS opens straight from the store.

The series are left out: a layer needs one integer key and text times, which would double the
size of the largest tables. `export` writes them as layers.
"""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import NullType

from vgi_solar.store import day_views, schema
from vgi_solar.store.column_types import SRID
from vgi_solar.store.layers.catalogue import COLLECTIONS, SIMULATED_LABEL, Collection
from vgi_solar.store.layers.styles import write_styles

_LAYERS = [collection for collection in COLLECTIONS.values() if not collection.is_series]
VIEW_NAMES = [*(layer.name for layer in _LAYERS), *day_views.view_names()]

# As GeoPackage 1.3 (OGC 12-128r17) requires them.
_APPLICATION_ID = int.from_bytes(b"GPKG")
_GEOPACKAGE_VERSION = 10300
_NOW = "strftime('%Y-%m-%dT%H:%M:%fZ','now')"
_CORE_TABLES = [
    """gpkg_spatial_ref_sys (
        srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
        organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT)""",
    f"""gpkg_contents (
        table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT ({_NOW}),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
        srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id))""",
    """gpkg_geometry_columns (
        table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
        z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name))""",
]


def drop_layers(connection: sa.Connection) -> None:
    """Before a migration, which cannot alter a table under a view."""
    present = sa.inspect(connection).get_view_names()
    for name in VIEW_NAMES:
        if name in present:
            connection.exec_driver_sql(f"DROP VIEW {name}")


def create_layers(connection: sa.Connection) -> None:
    day_views.create_views(connection)
    for layer in _LAYERS:
        query = _view(layer).compile(connection)
        connection.exec_driver_sql(f"CREATE VIEW {layer.name} AS {query}")
    if connection.dialect.name == "sqlite":
        _make_geopackage(connection)
        refresh_layers(connection)
        restyle_layers(connection)


def restyle_layers(connection: sa.Connection) -> None:
    """After a validation, whose networks and months the styles name."""
    if connection.dialect.name == "sqlite":
        write_styles(connection, _LAYERS)


def refresh_layers(connection: sa.Connection) -> None:
    """After a change: forget any extent that a GIS has cached, and label simulated data."""
    if connection.dialect.name != "sqlite":
        return
    label = f"{SIMULATED_LABEL}. " if connection.scalar(sa.select(schema.state.c.simulated)) else ""
    connection.exec_driver_sql(
        f"UPDATE gpkg_contents SET description = ?, last_change = {_NOW}, "
        "min_x = NULL, min_y = NULL, max_x = NULL, max_y = NULL WHERE table_name = ?",
        [(label + layer.description, layer.name) for layer in _LAYERS],
    )


def _view(layer: Collection) -> sa.Select[*tuple[Any, ...]]:
    # GDAL takes a view's column of this name for the feature id.
    columns = [layer.rows.c.id.label("ogc_fid")]
    if layer.shapes is not None:
        columns.append(sa.type_coerce(layer.shapes.c.geometry, NullType()).label("geometry"))
    columns += [field.column.label(name) for name, field in layer.fields.items()]
    return sa.select(*columns).select_from(layer.source)


def _make_geopackage(connection: sa.Connection) -> None:
    import pyproj

    run = connection.exec_driver_sql
    run(f"PRAGMA application_id = {_APPLICATION_ID}")
    run(f"PRAGMA user_version = {_GEOPACKAGE_VERSION}")
    for table in _CORE_TABLES:
        run(f"CREATE TABLE IF NOT EXISTS {table}")
    run(
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        [
            ("Undefined Cartesian", -1, "NONE", -1, "undefined"),
            ("Undefined geographic", 0, "NONE", 0, "undefined"),
            ("WGS 84", SRID, "EPSG", SRID, pyproj.CRS(SRID).to_wkt("WKT1_GDAL")),
        ],
    )
    for layer in _LAYERS:
        kind = layer.geometry_type
        run(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES (?, ?, ?, ?)",
            (layer.name, "features" if kind else "attributes", layer.name, SRID if kind else None),
        )
        if kind:
            run(
                "INSERT OR IGNORE INTO gpkg_geometry_columns VALUES (?, 'geometry', ?, ?, 0, 0)",
                (layer.name, kind.upper(), SRID),
            )
