"""What a parser returns, and the small conversions that most parsers need."""

import datetime as dt
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from vgi_solar.files.columns.coordinates import parse_coordinate
from vgi_solar.series.no_data import HIGHEST_W, NO_DATA_AT_OR_BELOW

# What reading a reply of an unexpected shape raises.
SHAPE_ERRORS = (
    AttributeError, LookupError, OverflowError, RecursionError, SyntaxError, TypeError, ValueError,
)  # fmt: skip

T = TypeVar("T")


class Station(NamedTuple):
    code: str
    name: str | None
    lat: float
    lon: float
    position_precision: float
    elevation: float | None = None
    status_mark: str | None = None
    has_radiation: bool | None = None
    from_lux: bool | None = None


class Reading(NamedTuple):
    """W/m² between two Unix times."""

    code: str
    start: int
    end: int
    ghi: float | None
    dni: float | None = None
    dhi: float | None = None


@dataclass
class Parsed:
    stations: list[Station] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    # Why some entries were skipped.
    faults: list[str] = field(default_factory=list)


def each(entries: Iterable[T], parse: Callable[[T], Iterable[Station | Reading]]) -> Parsed:
    """Parse each entry of a list, skipping bad ones.

    Raises ValueError if most are bad, since the layout has then probably changed.
    """
    if isinstance(entries, dict | str):
        raise TypeError("a list was expected")
    parsed, count = Parsed(), 0
    for count, entry in enumerate(entries, 1):
        try:
            records = list(parse(entry))
        except SHAPE_ERRORS as error:
            parsed.faults.append(f"entry {count}: {describe(error)}")
            continue
        parsed.stations += [record for record in records if isinstance(record, Station)]
        parsed.readings += [record for record in records if isinstance(record, Reading)]
    if len(parsed.faults) > count / 2:
        raise ValueError(parsed.faults[0])
    return parsed


def estimates(start: ArrayLike, end: ArrayLike, ghi: ArrayLike) -> pd.DataFrame:
    """A satellite's rows, for a service that states no reliability. Missing values are left out."""
    times = {"start": np.asarray(start, np.int64), "end": np.asarray(end, np.int64)}
    rows = pd.DataFrame(times | {"ghi": np.asarray(ghi, float), "reliability": 1.0})
    if (rows["ghi"] > HIGHEST_W).any():
        raise ValueError(f"it has values over {HIGHEST_W} W/m²")
    return rows[rows["ghi"] > NO_DATA_AT_OR_BELOW].reset_index(drop=True)


def describe(error: Exception) -> str:
    return f"{error} is missing" if isinstance(error, KeyError) else str(error)


def station(
    code: object, name: str | None, lat: object, lon: object, elevation: Any = None
) -> Station:
    """A Station from coordinates in any notation, with the precision to which they were written."""
    try:
        north, east = parse_coordinate(str(lat), "lat"), parse_coordinate(str(lon), "lon")
    except ValueError:
        raise ValueError(f"station {code} has no valid position ({lat}, {lon})") from None
    precision = min(north.precision, east.precision)
    return Station(
        text(code), name and text(name), north.degrees, east.degrees, precision, number(elevation)
    )


def text(value: object) -> str:
    """A source's text on one line, without control characters."""
    if not isinstance(value, str | int):
        raise TypeError(f"{value!r} is not text")
    return " ".join("".join(c if c.isprintable() else " " for c in str(value)).split())


def number(value: Any) -> float | None:
    """A float, or None for a blank and for no-data marks such as −99 and −9999."""
    if value is None or value == "":
        return None
    parsed = float(value)
    return parsed if math.isfinite(parsed) and parsed > NO_DATA_AT_OR_BELOW else None


def utc(stamp: str) -> int:
    """Unix time of an ISO 8601 stamp from a source that means UTC when it states no offset."""
    moment = dt.datetime.fromisoformat(stamp)
    return int(moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp())


def day_number(date: dt.date) -> int:
    """The days from 1970-01-01 to a date."""
    return (date - dt.date(1970, 1, 1)).days


def iso_date(day: int) -> str:
    """The date, as YYYY-MM-DD, that is `day` days after 1970-01-01."""
    return (dt.date(1970, 1, 1) + dt.timedelta(day)).isoformat()
