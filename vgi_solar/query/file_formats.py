"""Features as the bytes of a file, a piece at a time, so that memory does not grow with them.

Every format has the easting first. A piece may be empty: a format that must be finished on disk
before it can be sent yields one after each batch, so that the caller can stop it.
"""

import io
import json
import tempfile
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely
import sqlalchemy as sa

from vgi_gis.crs import CRS84, definition, east_first, epsg_code, project_all
from vgi_solar.errors import InputError
from vgi_solar.query.encoding import View, crs_member, csv_pieces, in_batches, time_text
from vgi_solar.query.selection import Feature
from vgi_solar.store.layers import styles

Pieces = Generator[bytes]

_BATCH_ROWS = 20_000
# A feature with an outline can be thousands of times as large as one with a point.
_BATCH_OUTLINES = 200
_PIECE_BYTES = 2**20
# The format's own limit for each of its files.
_SHAPEFILE_BYTES = 2**31
_SHAPEFILE_NAME_LENGTH = 10
_ARROW_TYPES = {
    "string": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "datetime": pa.timestamp("s", "UTC"),
}


@dataclass(frozen=True)
class FileFormat:
    suffix: str
    media_type: str
    encode: Callable[[View, Iterable[Feature]], Pieces]

    def pieces(self, view: View, features: Iterable[Feature]) -> Pieces:
        """The file's bytes. Closing the generator removes any temporary files."""
        return self.encode(replace(view, crs=east_first(view.crs)), features)


def write_geopackage(
    path: Path, view: View, features: Iterable[Feature], saved_styles: Iterable[styles.Row] = ()
) -> Iterator[None]:
    """Write a new file, yielding after each batch. It gets `saved_styles` and the default ones."""
    # An index of millions of rows at a few points would be slow to build and of little use.
    index = {"SPATIAL_INDEX": "NO" if view.collection.is_series else "YES"}
    # 1.4, the default, draws a warning from GDAL before 3.7.
    options = {"dataset_options": {"VERSION": "1.3"}, "layer_options": index}
    for batch in _record_batches(view, features):
        _append(path, view, batch, **options)
        yield
    with sqlite_file(path) as connection:
        styles.add_styles(connection, saved_styles)
        # A style needs the geometry, and fields that the view may have left out.
        if view.has_all_fields and view.has_geometry:
            styles.write_styles(connection, [view.collection])


@contextmanager
def sqlite_file(path: Path) -> Iterator[sa.Connection]:
    """A transaction on an SQLite file that is not a store."""
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), poolclass=sa.NullPool)
    with engine.begin() as connection:
        yield connection


def _csv(view: View, features: Iterable[Feature]) -> Pieces:
    for text in csv_pieces(view.collection, view.objects(features), view.fields):
        yield text.encode()


def _geojson(view: View, features: Iterable[Feature]) -> Pieces:
    head = {"type": "FeatureCollection", "name": view.collection.name, **crs_member(view.crs)}
    text, separator = f'{json.dumps(head)[:-1]}, "features": [', "\n"
    encode = json.JSONEncoder(ensure_ascii=False).encode
    for batch in in_batches(view.objects(features), _batch_size(view) // 10):
        yield (text + separator + ",\n".join(map(encode, batch))).encode()
        text, separator = "", ",\n"
    yield f"{text}\n]}}\n".encode()


def _parquet(view: View, features: Iterable[Feature]) -> Pieces:
    import pyarrow.parquet as pq

    schema, sink = _schema(view), _Sink()
    if view.geometry_type:
        column: dict[str, Any] = {"encoding": "WKB", "geometry_types": [view.geometry_type]}
        if view.crs != CRS84:
            column["crs"] = definition(view.crs).to_json_dict()
        geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": column}}
        schema = schema.with_metadata({"geo": json.dumps(geo)})
    with pq.ParquetWriter(sink, schema, compression="zstd") as writer:
        for batch in _record_batches(view, features):
            writer.write_batch(batch)
            yield sink.take()
    yield sink.take()


def _geopackage(view: View, features: Iterable[Feature]) -> Pieces:
    with tempfile.TemporaryDirectory(prefix="vgi-solar-") as folder:
        path = Path(folder, "features.gpkg")
        yield from (b"" for _ in write_geopackage(path, view, features))
        yield from _read(path)


def _shapefile(view: View, features: Iterable[Feature]) -> Pieces:
    """Zipped, with a table of what each shortened field name stands for."""
    names = _short_names(view.fields)
    with tempfile.TemporaryDirectory(prefix="vgi-solar-") as folder:
        path = Path(folder, f"{view.collection.name}.{'shp' if view.geometry_type else 'dbf'}")
        for batch in _record_batches(view, features, times_as_text=True):
            renamed = batch.rename_columns([names.get(name, name) for name in batch.column_names])
            _append(path, view, renamed, driver="ESRI Shapefile", encoding="UTF-8")
            if max(part.stat().st_size for part in Path(folder).iterdir()) > _SHAPEFILE_BYTES:
                raise InputError("A shapefile cannot hold so many features; ask for a GeoPackage.")
            yield b""
        key = "".join(f"{short}\t{name}\n" for name, short in names.items())
        Path(folder, "fields.txt").write_text(key, encoding="utf-8")
        sink = _Sink()
        with zipfile.ZipFile(sink, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in sorted(Path(folder).iterdir()):
                with archive.open(part.name, "w") as member:
                    for piece in _read(part):
                        member.write(piece)
                        yield sink.take()
        yield sink.take()


def _short_names(fields: Iterable[str]) -> dict[str, str]:
    """Distinct names within a shapefile's length, numbered as GDAL would."""
    names: dict[str, str] = {}
    for name in fields:
        short, number = name[:_SHAPEFILE_NAME_LENGTH], 0
        while short in names.values():
            number += 1
            short = f"{name[: _SHAPEFILE_NAME_LENGTH - 2]}_{number}"
        names[name] = short
    return names


def _append(path: Path, view: View, batch: pa.RecordBatch, **options: Any) -> None:
    """Add a batch to a file through GDAL, creating the file if need be."""
    import pyogrio

    if view.geometry_type:
        options |= {"geometry_name": "geometry", "geometry_type": view.geometry_type}
        options["crs"] = f"EPSG:{epsg_code(view.crs)}"
    table = pa.Table.from_batches([batch])
    pyogrio.write_arrow(table, path, layer=view.collection.name, append=path.exists(), **options)


def _schema(view: View, times_as_text: bool = False) -> pa.Schema:
    """Typed by the catalogue, so that a column of nulls, or of no rows, keeps its type."""
    types = _ARROW_TYPES | ({"datetime": pa.string()} if times_as_text else {})
    columns = {name: types[view.collection.fields[name].kind] for name in view.fields}
    return pa.schema(columns | ({"geometry": pa.binary()} if view.geometry_type else {}))


def _record_batches(
    view: View, features: Iterable[Feature], times_as_text: bool = False
) -> Iterator[pa.RecordBatch]:
    """At least one, which is empty if there are no features."""
    schema, is_empty = _schema(view, times_as_text), True
    for batch in in_batches(features, _batch_size(view)):
        columns = {name: [one.properties[name] for one in batch] for name in view.fields}
        for name in view.fields if times_as_text else ():
            if view.collection.fields[name].kind == "datetime":
                columns[name] = list(map(time_text, columns[name]))
        if view.geometry_type:
            columns["geometry"] = _as_wkb([one.geometry for one in batch], view.crs)
        is_empty = False
        yield pa.RecordBatch.from_pydict(columns, schema)
    if is_empty:
        yield pa.RecordBatch.from_pylist([], schema)


def _as_wkb(shapes: list[shapely.Geometry | None], crs: str) -> list[bytes | None]:
    """Rows mostly share their station or area, which is then converted once."""
    distinct = {id(shape): shape for shape in shapes}
    projected = project_all(np.fromiter(distinct.values(), object), crs)
    by_id = dict(zip(distinct, shapely.to_wkb(projected), strict=True))
    return [by_id[id(shape)] for shape in shapes]


def _batch_size(view: View) -> int:
    return _BATCH_OUTLINES if view.collection.geometry_type == "MultiPolygon" else _BATCH_ROWS


def _read(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while piece := file.read(_PIECE_BYTES):
            yield piece


class _Sink(io.RawIOBase):
    """A file that keeps what is written only until it is taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, piece: Any) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


CSV = FileFormat(".csv", "text/csv; charset=utf-8", _csv)
GEOJSON = FileFormat(".geojson", "application/geo+json", _geojson)
GEOPACKAGE = FileFormat(".gpkg", "application/geopackage+sqlite3", _geopackage)
PARQUET = FileFormat(".parquet", "application/vnd.apache.parquet", _parquet)
SHAPEFILE = FileFormat(".zip", "application/zip", _shapefile)
# The formats that keep every field's name and type.
BY_SUFFIX = {one.suffix: one for one in (CSV, GEOJSON, GEOPACKAGE, PARQUET)}
