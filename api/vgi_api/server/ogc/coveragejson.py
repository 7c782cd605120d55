"""A station's or a place's series as CoverageJSON (OGC 21-069r2)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from vgi_api.server.ogc.service import Document
from vgi_gis.crs import CRS84
from vgi_solar.clock import rfc3339
from vgi_solar.query.selection import Feature
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL, Collection

ESTIMATED = {
    "ghi": "Global horizontal irradiance, estimated from the stations and the satellite",
    "ghi_low": "The low end of its 90 % interval",
    "ghi_high": "The high end of its 90 % interval",
}
_UCUM = "http://www.opengis.net/def/uom/UCUM/"
_REFERENCING = [
    {"coordinates": ["x", "y"], "system": {"type": "GeographicCRS", "id": CRS84}},
    {"coordinates": ["t"], "system": {"type": "TemporalRS", "calendar": "Gregorian"}},
]


class _Row(NamedTuple):
    end: int
    start: int
    values: tuple[float | str | None, ...]


def parameters(collection: Collection, names: Sequence[str]) -> Document:
    """The CoverageJSON descriptions of the named fields."""
    return {
        one.name: _parameter(one.description, None if one.kind == "string" else one.unit or "1")
        for one in map(collection.field, names)
    }


def _parameter(description: str, unit: str | None) -> Document:
    parameter = {"type": "Parameter", "observedProperty": {"label": {"en": description}}}
    return parameter | ({"unit": _unit(unit)} if unit else {})


def estimated(place: Site, series: TimeSeries, table: pd.DataFrame, is_simulated: bool) -> Document:
    """The network estimate at a place. `table` has some of `ESTIMATED`, for the series' times."""
    names, times = list(table), zip(series.end.tolist(), series.start.tolist(), strict=True)
    rows = [
        _Row(*period, tuple(map(_finite, values)))
        for period, values in zip(times, table.to_numpy().tolist(), strict=True)
    ]
    types = dict.fromkeys(names, "float")
    title = f"The network estimate at {place.lat:g}, {place.lon:g}"
    return _coverage({"lat": place.lat, "lon": place.lon}, None, rows, types) | {
        "title": {"en": f"{SIMULATED_LABEL}. {title}" if is_simulated else title},
        "elevation": place.elevation_m,
        "simulated": is_simulated,
        "parameters": {name: _parameter(ESTIMATED[name], "W/m2") for name in names},
    }


def _unit(code: str) -> Document:
    return {"symbol": {"value": code, "type": _UCUM}}


def document(
    collection: Collection, station: Feature, features: Iterable[Feature], names: Sequence[str]
) -> Document:
    """A Coverage if the rows fit one time axis, and otherwise a CoverageCollection."""
    by_product: dict[str | None, list[_Row]] = defaultdict(list)
    for row in (feature.properties for feature in features):
        values = tuple(_finite(row[name]) for name in names)
        by_product[row.get("product")].append(_Row(row["end"], row["start"], values))
    types = {n: "string" if collection.field(n).kind == "string" else "float" for n in names}
    coverages = [
        _coverage(station.properties, product, rows, types)
        for product, mixed in by_product.items()
        for rows in _axes(mixed)
    ]
    about = station.properties
    title = f"{collection.title} at {about['name']}"
    shared = {
        "title": {"en": f"{SIMULATED_LABEL}. {title}" if about["simulated"] else title},
        "station": station.id,
        "simulated": about["simulated"],
        "parameters": parameters(collection, names),
    }
    if len(coverages) == 1:
        return coverages[0] | shared
    whole = {"type": "CoverageCollection", "domainType": "PointSeries", "coverages": coverages}
    return whole | shared


def _axes(rows: list[_Row]) -> list[list[_Row]]:
    """Split rows by interval length if their end times repeat, which one axis does not allow."""
    rows.sort(key=lambda row: row.end)
    if len({row.end for row in rows}) == len(rows):
        return [rows]
    by_length = defaultdict(list)
    for row in rows:
        by_length[row.end - row.start].append(row)
    return [by_length[length] for length in sorted(by_length)]


def _coverage(
    place: Mapping[str, Any], product: str | None, rows: list[_Row], types: dict[str, str]
) -> Document:
    ends = [rfc3339(row.end) for row in rows]
    starts = (rfc3339(row.start) for row in rows)
    axes = {
        "x": {"values": [place["lon"]]},
        "y": {"values": [place["lat"]]},
        "t": {
            "values": ends,
            "bounds": [t for pair in zip(starts, ends, strict=True) for t in pair],
        },
    }
    array = {"type": "NdArray", "axisNames": ["t"], "shape": [len(rows)]}
    return {
        "type": "Coverage",
        **({"product": product} if product else {}),
        "domain": {
            "type": "Domain",
            "domainType": "PointSeries",
            "axes": axes,
            "referencing": _REFERENCING,
        },
        "ranges": {
            name: array | {"dataType": kind, "values": [row.values[index] for row in rows]}
            for index, (name, kind) in enumerate(types.items())
        },
    }


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
