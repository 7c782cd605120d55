"""Features as GeoJSON objects and CSV rows, for exports and the server alike."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, TextIO

import numpy as np
import pandas as pd
import shapely

from vgi_gis.crs import CRS84, project_all
from vgi_solar.clock import rfc3339
from vgi_solar.query.selection import Feature
from vgi_solar.store.layers.catalogue import Collection

# A spreadsheet runs a cell that starts like this, unless it is a plain number.
_FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?\Z)[=+\-@\t\r]")
_BATCH_FEATURES = 1000

time_text = lru_cache(maxsize=2**17)(rfc3339)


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
    remaining = iter(features)
    while batch := list(islice(remaining, _BATCH_FEATURES)):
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
    """The named fields of GeoJSON features, then `x` and `y` for points, then the id.

    Outlines are left out: one can be longer than a spreadsheet's cell.
    """
    is_point = collection.geometry_type == "Point"
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*names, *("xy" if is_point else ""), "id"])
    for feature in features:
        cells = [feature["properties"][name] for name in names]
        if is_point:
            cells += feature["geometry"]["coordinates"] if feature["geometry"] else (None, None)
        writer.writerow(map(_cell, [*cells, feature["id"]]))


def _cell(value: object) -> object:
    if type(value) is bool:
        return "true" if value else "false"
    return f"'{value}" if type(value) is str and _FORMULA.match(value) else value
