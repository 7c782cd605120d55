"""Features as GeoJSON objects and CSV rows, for exports and the server alike."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TextIO

import pandas as pd
import shapely

from vgi_gis.crs import CRS84, project
from vgi_solar.clock import rfc3339
from vgi_solar.store.catalogue import Collection
from vgi_solar.store.query import Feature

# A spreadsheet runs a cell that starts like this, unless it is a plain number.
_FORMULA = re.compile(r"(?!-\d+(?:\.\d+)?\Z)[=+\-@\t\r]")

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
    shape, geometry = None, None
    for feature in features:
        properties = dict(feature.properties)
        for name in times:
            properties[name] = time_text(properties[name])
        for name in numbers:
            if properties[name] is not None and not math.isfinite(properties[name]):
                properties[name] = None
        # Neighbouring rows mostly share their station or area.
        if feature.geometry is not shape:
            shape = feature.geometry
            projected = project(shape, crs)
            geometry = None if projected is None else shapely.geometry.mapping(projected)
        yield {"type": "Feature", "id": feature.id, "geometry": geometry, "properties": properties}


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
