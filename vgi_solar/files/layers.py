"""Rows of the point layers in a GeoJSON file or a GeoPackage."""

import json
import warnings
from pathlib import Path

import geopandas as gpd
import pyogrio
import pyproj
import shapely

from vgi_solar.files.sheets import Sheet, as_text, in_batches
from vgi_solar.files.source import Source, open_text, scan_text

# About a centimetre: reprojection adds digits that mean nothing.
_DECIMALS = 7


def is_geojson(source: Source) -> bool:
    with source.open() as stream:
        return stream.read(256).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def geojson_sheets(source: Source) -> list[Sheet]:
    # Not through GDAL, which retypes codes that look like dates and follows links to a CRS.
    with open_text(source, scan_text(source, check_lines=False)) as text:
        content = text.read()
    try:
        document = json.loads(content)
        features = [document] if document["type"] == "Feature" else document["features"]
        crs = (document.get("crs") or {}).get("properties", {}).get("name", "OGC:CRS84")
        properties = [feature.get("properties") or {} for feature in features]
        shapes = [json.dumps(feature.get("geometry")) for feature in features]
        layer = (
            gpd.GeoDataFrame(
                properties,
                geometry=shapely.from_geojson(shapes, on_invalid="ignore"),
                crs=crs,
                dtype=object,
            )
            if features
            else None
        )
    except json.JSONDecodeError as error:
        raise source.report.error(f"correct the JSON ({error.msg}).", error.lineno) from None
    except (
        AttributeError, KeyError, RecursionError, TypeError, ValueError,
        pyproj.exceptions.CRSError,
    ):  # fmt: skip
        raise source.report.error(
            "this is JSON but not GeoJSON; save the points as such."
        ) from None
    source.report.record = "feature"
    return [] if layer is None else [_sheet(layer, "")]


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
    rows = [[as_text(value) for value in row] for row in table.itertuples(index=False)]
    return Sheet(
        [(0, list(map(str, table.columns)))], lambda _: in_batches(enumerate(rows, 1)), title
    )
