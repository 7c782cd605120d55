"""Features as GeoJSON objects and CSV rows, for exports and the server alike."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any, TextIO, TypeVar

import numpy as np
import pandas as pd
import shapely

from vgi_gis.crs import CRS84, east_first, project_all, urn_of
from vgi_solar.clock import rfc3339
from vgi_solar.query.selection import Feature
from vgi_solar.store.layers.catalogue import Collection

# A spreadsheet runs a cell that starts like this, unless it is a plain number.
_FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?\Z)[=+\-@\t\r]")
_BATCH_FEATURES = 1000
_NOWHERE = (None, None)

_Item = TypeVar("_Item")

time_text = lru_cache(maxsize=2**17)(rfc3339)


@dataclass(frozen=True)
class View:
    """What to show of a collection's features, and in which CRS."""

    collection: Collection
    fields: tuple[str, ...]
    has_geometry: bool = True
    crs: str = CRS84

    @classmethod
    def whole(cls, collection: Collection) -> "View":
        """Every field, and the geometry in longitude and latitude."""
        return cls(collection, tuple(collection.fields))

    @property
    def geometry_type(self) -> str | None:
        return self.collection.geometry_type if self.has_geometry else None

    @property
    def has_all_fields(self) -> bool:
        return self.fields == tuple(self.collection.fields)

    def objects(self, features: Iterable[Feature]) -> Iterator[dict[str, Any]]:
        """The features as GeoJSON objects, with the axes in the CRS's order."""
        is_subset = not self.has_all_fields
        for feature in as_geojson(self.collection, features, self.crs):
            if is_subset:
                feature["properties"] = {name: feature["properties"][name] for name in self.fields}
            if not self.has_geometry:
                feature["geometry"] = None
            yield feature


def crs_member(crs: str) -> dict[str, Any]:
    """From GeoJSON's 2008 edition; GDAL has no other way to learn of a projection."""
    if east_first(crs) == CRS84:
        return {}
    return {"crs": {"type": "name", "properties": {"name": urn_of(crs)}}}


def in_batches(items: Iterable[_Item], size: int) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def frame_features(
    collection: Collection, rows: pd.DataFrame, station: pd.Series
) -> Iterator[Feature]:
    """One station's rows that no table holds. Fields that they lack are the station's."""
    point = shapely.Point(station["lon"], station["lat"])
    rows = rows.assign(**{name: station[name] for name in collection.fields if name not in rows})
    rows = rows[list(collection.fields)]
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    for number, row in enumerate(records, 1):
        key = f"{row['station']}_{row['start']}_{row['end']}" if collection.is_series else number
        yield Feature(key, point, row)


def as_geojson(
    collection: Collection, features: Iterable[Feature], crs: str = CRS84
) -> Iterator[dict[str, Any]]:
    times = [name for name, field in collection.fields.items() if field.kind == "datetime"]
    numbers = [name for name, field in collection.fields.items() if field.kind == "number"]
    for batch in in_batches(features, _BATCH_FEATURES):
        geometries = _geometries([feature.geometry for feature in batch], crs)
        for (feature_id, _, given), geometry in zip(batch, geometries, strict=True):
            properties = given.copy()
            for name in times:
                properties[name] = time_text(properties[name])
            # One test for the whole row, since hardly any has a number that JSON lacks.
            if not math.isfinite(sum(filter(None, map(given.get, numbers)))):
                properties |= {
                    name: None for name in numbers if not math.isfinite(given[name] or 0)
                }
            yield {
                "type": "Feature",
                "id": feature_id,
                "geometry": geometry,
                "properties": properties,
            }


def _geometries(shapes: list[shapely.Geometry | None], crs: str) -> list[dict[str, Any] | None]:
    """Rows mostly share their station or area, which is then converted once."""
    distinct = {id(shape): shape for shape in shapes}
    projected = project_all(np.fromiter(distinct.values(), object), crs)
    converted: list[dict[str, Any] | None]
    if (shapely.get_type_id(projected) == shapely.GeometryType.POINT).all():
        places = shapely.get_coordinates(projected).tolist()
        converted = [{"type": "Point", "coordinates": place} for place in places]
    else:
        converted = [None if one is None else shapely.geometry.mapping(one) for one in projected]
    by_id = dict(zip(distinct, converted, strict=True))
    return [by_id[id(shape)] for shape in shapes]


def write_csv(
    out: TextIO, collection: Collection, features: Iterable[dict[str, Any]], names: Sequence[str]
) -> None:
    """Write GeoJSON features as `csv_pieces` gives them."""
    out.writelines(csv_pieces(collection, features, names))


def csv_pieces(
    collection: Collection, features: Iterable[dict[str, Any]], names: Sequence[str]
) -> Iterator[str]:
    """The named fields of GeoJSON features, then `x` and `y` for points, then the id.

    Outlines are left out: one can be longer than a spreadsheet's cell.
    """
    is_point = collection.geometry_type == "Point"
    text = _csv_text([[*names, *("xy" if is_point else ""), "id"]])
    # A column at a time, since most columns need no conversion.
    for batch in in_batches(features, _BATCH_FEATURES):
        rows = [feature["properties"] for feature in batch]
        columns: list[Iterator[object]] = []
        for name in names:
            column = map(itemgetter(name), rows)
            is_plain = collection.fields[name].kind not in ("string", "boolean")
            columns.append(column if is_plain else map(_cell, column))
        if is_point:
            places = (
                one["geometry"]["coordinates"] if one["geometry"] else _NOWHERE for one in batch
            )
            columns += map(iter, zip(*places, strict=True))
        columns.append(map(_cell, map(itemgetter("id"), batch)))
        yield text + _csv_text(zip(*columns, strict=True))
        text = ""
    yield text


def _csv_text(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()


def _cell(value: object) -> object:
    if type(value) is bool:
        return "true" if value else "false"
    return f"'{value}" if type(value) is str and _FORMULA.match(value) else value
