"""Write a collection to a CSV, GeoJSON, GeoPackage or Parquet file, without destroying others."""

import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.query import file_formats
from vgi_solar.query.encoding import View, as_geojson, write_csv
from vgi_solar.query.file_formats import GEOPACKAGE, sqlite_file
from vgi_solar.query.selection import Feature
from vgi_solar.store.database import is_store_file
from vgi_solar.store.layers import styles
from vgi_solar.store.layers.catalogue import Collection

_FORMATS = file_formats.BY_SUFFIX | {".json": file_formats.GEOJSON}


def export_csv(out: TextIO, collection: Collection, features: Iterable[Feature]) -> None:
    """Write every field as CSV to a text stream."""
    write_csv(out, collection, as_geojson(collection, features), list(collection.fields))


def export_file(path: Path, collection: Collection, features: Iterable[Feature]) -> None:
    """The suffix picks the format. An existing file is replaced only by a complete one."""
    chosen, view = _FORMATS.get(path.suffix.lower()), View.whole(collection)
    if chosen is None:
        raise InputError(f"{path}: the suffix picks the format; use {', '.join(_FORMATS)}.")
    if is_store_file(path):
        raise InputError(
            f"{path} is a vgi-solar store, which the export would destroy; choose another -o."
        )
    saved = _styles_to_keep(path, collection) if chosen is GEOPACKAGE else []
    try:
        with tempfile.TemporaryDirectory(prefix=".export-", dir=path.parent) as folder:
            temporary = Path(folder, f"features{chosen.suffix}")
            if chosen is GEOPACKAGE:
                for _ in file_formats.write_geopackage(temporary, view, features, saved):
                    pass
            else:
                with temporary.open("wb") as out:
                    out.writelines(chosen.pieces(view, features))
            temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}); choose another -o."
        ) from None


def _styles_to_keep(replaced: Path, collection: Collection) -> list[styles.Row]:
    """The styles that a user saved in a GeoPackage. Raises InputError if it has other layers."""
    if not _is_sqlite(replaced):
        return []
    try:
        with sqlite_file(replaced) as connection:
            inspector, saved = sa.inspect(connection), styles.users_styles(connection)
            names = {*inspector.get_table_names(), *inspector.get_view_names()}
    except sa.exc.DatabaseError as error:
        raise InputError(
            f"{replaced} cannot be used ({error.orig}); close or remove it, or choose another -o."
        ) from None
    others = names - {collection.name, styles.STYLES.name}
    if any(not name.startswith(("gpkg", "rtree_")) for name in others):
        raise InputError(
            f"{replaced} has other layers, which the export would destroy; choose another -o."
        )
    return saved


def _is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
