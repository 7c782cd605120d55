"""Keep default styles in a GeoPackage's `layer_styles`, the table where QGIS looks for them.

Users save their own styles there too. A row is ours only while its `owner` holds the checksum of
its text, so one that has been saved over is left alone like any other.
"""

import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import sqlalchemy as sa

from vgi_solar.store.layers.catalogue import Collection
from vgi_solar.store.layers.qml import Group, qml
from vgi_solar.store.layers.themes import SCALES, SHOWN, Scale

_DEFINITION = {
    "id": "INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL",
    **dict.fromkeys(["f_table_catalog", "f_table_schema", "f_table_name"], "TEXT(256)"),
    "f_geometry_column": "TEXT(256)",
    "styleName": "TEXT(30)",
    **dict.fromkeys(["styleQML", "styleSLD"], "TEXT"),
    "useAsDefault": "BOOLEAN",
    "description": "TEXT",
    **dict.fromkeys(["owner", "ui"], "TEXT(30)"),
    "update_time": "DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))",
}
STYLES = sa.table("layer_styles", *map(sa.column, _DEFINITION))

Row = dict[str, Any]


def write_styles(connection: sa.Connection, layers: Iterable[Collection]) -> None:
    """Add or renew ours, to suit the rows that each layer has now."""
    for layer in layers:
        for scale in SCALES.get(layer.name, ()):
            _create_table(connection)
            _save(connection, layer, scale, _style(connection, layer, scale))


def users_styles(connection: sa.Connection) -> list[Row]:
    if not sa.inspect(connection).has_table(STYLES.name):
        return []
    rows = connection.exec_driver_sql(f"SELECT * FROM {STYLES.name}").mappings()
    return [dict(row) for row in rows if not _is_ours(dict(row))]


def add_styles(connection: sa.Connection, rows: Iterable[Row]) -> None:
    for row in rows:
        _create_table(connection)
        kept = {name: value for name, value in row.items() if name in _DEFINITION and name != "id"}
        connection.execute(STYLES.insert().values(kept))


def _create_table(connection: sa.Connection) -> None:
    columns = ", ".join(f"{name} {kind}" for name, kind in _DEFINITION.items())
    connection.exec_driver_sql(f"CREATE TABLE IF NOT EXISTS {STYLES.name} ({columns})")
    # A store that is being copied gets its layers last, and the table is registered then.
    if sa.inspect(connection).has_table("gpkg_contents"):
        connection.exec_driver_sql(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES (?, 'attributes', ?, 0)",
            (STYLES.name, STYLES.name),
        )


def _save(connection: sa.Connection, layer: Collection, scale: Scale, text: str) -> None:
    name = f"vgi-solar {scale.field}" if len(SCALES[layer.name]) > 1 else "vgi-solar"
    of_layer = sa.select(STYLES).where(STYLES.c.f_table_name == layer.name)
    saved = [dict(row) for row in connection.execute(of_layer).mappings()]
    namesakes = [row for row in saved if row["styleName"] == name]
    content = {"styleQML": text, "owner": _owner(text), "description": scale.title}
    for row in filter(_is_ours, namesakes):
        connection.execute(STYLES.update().where(STYLES.c.id == row["id"]).values(content))
    if not namesakes:
        geometry = connection.exec_driver_sql(
            "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", (layer.name,)
        )
        place = {"f_table_name": layer.name, "f_geometry_column": geometry.scalar_one()}
        # QGIS looks these up as empty texts, not nulls.
        place |= {"f_table_catalog": "", "f_table_schema": ""}
        is_default = not any(row["useAsDefault"] for row in saved)
        connection.execute(
            STYLES.insert().values(**place, **content, styleName=name, useAsDefault=int(is_default))
        )


def _is_ours(row: Row) -> bool:
    return row.get("owner") == _owner(str(row.get("styleQML")))


def _owner(text: str) -> str:
    return f"vgi-solar {zlib.crc32(text.encode()):08x}"


def _style(connection: sa.Connection, layer: Collection, scale: Scale) -> str:
    rows = sa.table(layer.name, *map(sa.column, layer.fields))
    is_simulated = connection.scalar(sa.select(rows.c.simulated).limit(1))
    title = f"{scale.title} (simulated)" if is_simulated else scale.title
    preferred = SHOWN.get(layer.name, {})
    shown = _present(connection, rows, {k: v for k, v in preferred.items() if k != "network"})
    groups = [Group(title, shown)]
    if layer.geometry_type != "Point":
        # The largest first, which for coverage is all of them together.
        size = sa.func.max(rows.c.n_stations).desc()
        is_preferred = (rows.c.network == preferred.get("network", "")).desc()
        networks = sa.select(rows.c.network).group_by(rows.c.network).order_by(is_preferred, size)
        groups = [
            Group(f"{network}: {title}", {"network": network, **shown})
            for network in connection.scalars(networks)
            if network.isprintable()
        ] or groups
    has_months = "month" in preferred and _exists(connection, rows, rows.c.month.is_not(None))
    has_instants = "start" in rows.c and _exists(connection, rows, rows.c.start == rows.c.end)
    return qml(layer, scale, groups, has_months, has_instants)


def _present(
    connection: sa.Connection, rows: sa.TableClause, preferred: Mapping[str, Any]
) -> dict[str, Any]:
    """The preferred values, or others where an export has left those rows out."""
    chosen: dict[str, Any] = {}
    for name, value in preferred.items():
        so_far = [rows.c[other] == known for other, known in chosen.items()]
        if not _exists(connection, rows, rows.c[name] == value, *so_far):
            first = connection.execute(sa.select(rows.c[name]).where(*so_far).limit(1)).first()
            value = first[0] if first else value
        chosen[name] = value
    return chosen


def _exists(
    connection: sa.Connection, rows: sa.TableClause, *tests: sa.ColumnElement[bool]
) -> bool:
    return bool(connection.scalar(sa.select(1).select_from(rows).where(*tests).limit(1)))
