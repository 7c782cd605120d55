"""Rows of a JSON document, and of the point layers in a GeoJSON file or a GeoPackage."""

import json
import re
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from vgi_solar.files.tables.nested import nested_sheets
from vgi_solar.files.tables.sheets import Sheet, as_text, in_batches
from vgi_solar.files.tables.source import Source, open_text, scan_text

# About a centimetre: reprojection adds digits that mean nothing.
_DECIMALS = 7
_GEOJSON_TYPES = ("Feature", "FeatureCollection")
_BLOCK_BYTES = 2**20
# To the end of the text if it is never closed, so that it is not tried again from each quote.
_STRING = re.compile(r'"(?:[^"\\]++|\\.?)*+(?:"|\Z)', re.S)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def is_json(head: bytes) -> bool:
    """Whether a file that starts with these bytes is JSON."""
    bare = head.translate(None, b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    return bare.startswith((b"{", b"[{", b"[["))


def json_sheets(source: Source) -> list[Sheet]:
    content = _checked_text(source)
    try:
        document = _json_or_lines(content)
        if _is_geojson(document):
            source.report.record = "feature"
            return _geojson_sheets(document)
        source.report.record = "record"
        return nested_sheets(document)
    except json.JSONDecodeError as error:
        raise source.report.error(f"correct the JSON ({error.msg}).", error.lineno) from None
    except (AttributeError, KeyError, TypeError, ValueError, pyproj.exceptions.CRSError):
        raise source.report.error(
            "this JSON is neither GeoJSON nor a table of records; save it as such."
        ) from None


def _checked_text(source: Source) -> str:
    """JSON is parsed whole, so its size and depth are checked first, in flat memory."""
    limits, size, depth = source.options.limits, 0, 0
    with source.open() as stream:
        while block := stream.read(_BLOCK_BYTES):
            size += len(block)
            source.check_unpacked_size(size)
            if size > limits.json_bytes:
                raise source.report.error(
                    f"it holds more than {limits.json_bytes:,} bytes of JSON; split it, save it "
                    "as CSV, or raise limits.json_bytes."
                )
    with open_text(source, scan_text(source, check_lines=False)) as text:
        content = text.read()
    brackets = _STRING.sub("", content).encode(errors="replace").translate(None, _NOT_BRACKETS)
    for at in range(0, len(brackets), _BLOCK_BYTES):
        is_opening = np.isin(np.frombuffer(brackets[at : at + _BLOCK_BYTES], np.uint8), list(b"[{"))
        depths = depth + np.cumsum(np.where(is_opening, 1, -1))
        if depths.max() > limits.json_levels:
            raise source.report.error(
                f"its JSON is nested over {limits.json_levels} levels deep; flatten it, "
                "or raise limits.json_levels."
            )
        depth = depths[-1]
    return content


def _is_geojson(document: Any) -> bool:
    if not isinstance(document, dict) or document.get("type") not in _GEOJSON_TYPES:
        return False
    # NASA POWER puts a whole series in the properties of one feature.
    return not isinstance((document.get("properties") or {}).get("parameter"), dict)


def _json_or_lines(content: str) -> Any:
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    records = []
    for number, line in enumerate(content.split("\n"), 1):
        try:
            records += [json.loads(line)] if line.strip() else []
        except json.JSONDecodeError as error:
            error.lineno = number
            raise
    return records


def _geojson_sheets(document: dict[str, Any]) -> list[Sheet]:
    # Not through GDAL, which retypes codes that look like dates and follows links to a CRS.
    features = [document] if document["type"] == "Feature" else document["features"]
    if not features:
        return []
    crs = (document.get("crs") or {}).get("properties", {}).get("name", "OGC:CRS84")
    shapes = shapely.from_geojson([json.dumps(one.get("geometry")) for one in features], "ignore")
    table = pd.DataFrame([one.get("properties") or {} for one in features], dtype=object)
    return [_sheet(gpd.GeoDataFrame(table, geometry=shapes, crs=crs), "")]


def geopackage_sheets(source: Source) -> list[Sheet]:
    source.report.record = "feature"
    file = source.content
    source.check_size(file.stat().st_size if isinstance(file, Path) else len(file))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # about the file's extension
            names = [name for name, kind in pyogrio.list_layers(file) if kind]
            return [_sheet(gpd.read_file(file, layer=name), name) for name in names]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
        raise source.report.error("this is no sound GeoPackage; save it again.") from None


def _sheet(layer: gpd.GeoDataFrame, title: str) -> Sheet:
    shapes = layer.geometry.to_crs(4326) if layer.crs else layer.geometry
    # A multipoint of one is a point; anything else gets no position, and is reported.
    points = shapely.centroid(shapes.where(shapes.count_coordinates() == 1).to_numpy())
    table = layer.drop(columns=layer.geometry.name)
    # The geometry is what the user saw on the map, so it outranks any coordinate columns.
    table["geometry lat"] = shapely.get_y(points).round(_DECIMALS)
    table["geometry lon"] = shapely.get_x(points).round(_DECIMALS)
    return _as_sheet(table, title)


def _as_sheet(table: pd.DataFrame, title: str) -> Sheet:
    rows = [[as_text(value) for value in row] for row in table.itertuples(index=False)]
    return Sheet(
        [(0, list(map(str, table.columns)))], lambda _: in_batches(enumerate(rows, 1)), title
    )
