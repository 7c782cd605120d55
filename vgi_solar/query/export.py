"""Write a collection to CSV, GeoJSON, GeoPackage or Parquet, a batch at a time."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TextIO

import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import shapely
import sqlalchemy as sa

from vgi_solar.errors import InputError
from vgi_solar.query.encoding import as_geojson, write_csv
from vgi_solar.query.selection import Feature
from vgi_solar.store.database import is_store_file
from vgi_solar.store.layers import styles
from vgi_solar.store.layers.catalogue import Collection

_BATCH_ROWS = 50_000
_ARROW_TYPES = {
    "string": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "datetime": pa.timestamp("s", "UTC"),
}


def export_csv(out: TextIO, collection: Collection, features: Iterable[Feature]) -> None:
    write_csv(out, collection, as_geojson(collection, features), list(collection.fields))


def export_file(path: Path, collection: Collection, features: Iterable[Feature]) -> None:
    """The suffix picks the format. An existing file is replaced only by a complete one."""
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        raise InputError(f"{path}: the suffix picks the format; use {', '.join(_WRITERS)}.")
    if is_store_file(path):
        raise InputError(
            f"{path} is a vgi-solar store, which the export would destroy; choose another -o."
        )
    if write is _geopackage and _other_layers(path, collection):
        raise InputError(
            f"{path} has other layers, which the export would destroy; choose another -o."
        )
    try:
        with tempfile.TemporaryDirectory(prefix=".export-", dir=path.parent) as folder:
            draft = Path(folder, f"draft{path.suffix.lower()}")
            write(draft, collection, features)
            if write is _geopackage:
                _style(draft, collection, path)
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}); choose another -o."
        ) from None


def _other_layers(path: Path, collection: Collection) -> set[str]:
    try:
        names = {name for name, _ in pyogrio.list_layers(path)}
    except pyogrio.errors.DataSourceError:
        return set()
    # Beside a table of styles, GDAL no longer lists unregistered ones, such as QGIS's projects.
    if _is_sqlite(path):
        with _opened(path) as connection:
            tables = sa.inspect(connection).get_table_names()
        names |= {name for name in tables if not name.startswith(("gpkg", "rtree_"))}
    return names - {collection.name, styles.STYLES.name}


def _style(draft: Path, collection: Collection, replaced: Path) -> None:
    """Give the draft the default styles, and any that a user saved in the file that it replaces."""
    saved = []
    if _is_sqlite(replaced):
        with _opened(replaced) as connection:
            saved = styles.users_styles(connection)
    with _opened(draft) as connection:
        styles.add_styles(connection, saved)
        styles.write_styles(connection, [collection])


def _is_sqlite(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


@contextmanager
def _opened(path: Path) -> Iterator[sa.Connection]:
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), poolclass=sa.NullPool)
    try:
        with engine.begin() as connection:
            yield connection
    except sa.exc.DatabaseError as error:
        raise InputError(
            f"{path} cannot be used ({error.orig}); close or remove it, or choose another -o."
        ) from None


def _csv(path: Path, collection: Collection, features: Iterable[Feature]) -> None:
    with path.open("w", encoding="utf-8", newline="") as out:
        export_csv(out, collection, features)


def _geojson(path: Path, collection: Collection, features: Iterable[Feature]) -> None:
    with path.open("w", encoding="utf-8") as out:
        out.write(f'{{"type": "FeatureCollection", "name": "{collection.name}", "features": [')
        for index, feature in enumerate(as_geojson(collection, features)):
            out.write((",\n" if index else "\n") + json.dumps(feature, ensure_ascii=False))
        out.write("\n]}\n")


def _geopackage(path: Path, collection: Collection, features: Iterable[Feature]) -> None:
    spatial = {
        "geometry_name": "geometry",
        "geometry_type": collection.geometry_type,
        "crs": "EPSG:4326",
    }
    pyogrio.write_arrow(
        _batches(collection, features),
        path,
        layer=collection.name,
        driver="GPKG",
        # 1.4, the default, draws a warning from GDAL before 3.7.
        dataset_options={"VERSION": "1.3"},
        **(spatial if collection.geometry_type else {}),
    )


def _parquet(path: Path, collection: Collection, features: Iterable[Feature]) -> None:
    batches = _batches(collection, features)
    schema = batches.schema
    if collection.geometry_type:
        columns = {"geometry": {"encoding": "WKB", "geometry_types": [collection.geometry_type]}}
        geoparquet = {"version": "1.1.0", "primary_column": "geometry", "columns": columns}
        schema = schema.with_metadata({"geo": json.dumps(geoparquet)})
    with pq.ParquetWriter(path, schema, compression="zstd") as writer:
        for batch in batches:
            writer.write_batch(batch)


def _batches(collection: Collection, features: Iterable[Feature]) -> pa.RecordBatchReader:
    """Typed by the catalogue, so that a column of nulls, or of no rows, keeps its type."""
    types = {name: _ARROW_TYPES[field.kind] for name, field in collection.fields.items()}
    schema = pa.schema(types | ({"geometry": pa.binary()} if collection.geometry_type else {}))

    def batches(rest: Iterator[Feature]) -> Iterator[pa.RecordBatch]:
        while batch := list(islice(rest, _BATCH_ROWS)):
            columns = {name: [feature.properties[name] for feature in batch] for name in types}
            columns["geometry"] = shapely.to_wkb([feature.geometry for feature in batch])
            yield pa.RecordBatch.from_pydict(columns, schema)

    return pa.RecordBatchReader.from_batches(schema, batches(iter(features)))


_WRITERS = {
    ".csv": _csv,
    ".geojson": _geojson,
    ".json": _geojson,
    ".gpkg": _geopackage,
    ".parquet": _parquet,
}
