"""Which of a collection's rows a map shows: its month, hour, sample, network and grouping."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from vgi_api.server.parameters import OwsParameters, ParameterError
from vgi_solar.clock import rfc3339
from vgi_solar.frames import ALL_NETWORKS
from vgi_solar.query.literals import parse_instant
from vgi_solar.query.selection import Query, features
from vgi_solar.store import overview
from vgi_solar.store.layers.catalogue import COLLECTIONS
from vgi_solar.store.layers.themes import SHOWN

_GROUPINGS = ("network", "longitude", "resolution", "cell", "subcell")
INVALID_VALUE = "InvalidDimensionValue"


@dataclass(frozen=True)
class Dimension:
    name: str
    values: list[str]
    default: str
    units: str = ""


@dataclass(frozen=True)
class Holdings:
    """The store's networks, with the largest validated one first, and its validated months."""

    networks: list[str]
    months: list[str]


def holdings_of(connection: sa.Connection) -> Holdings:
    whole = Query(equals=[("group_by", "network"), ("hour", None), ("sample", "all")])
    rows = [found.properties for found in features(connection, COLLECTIONS["area_errors"], whole)]
    sizes = {row["network"]: row["n_stations"] for row in rows}
    networks, _ = overview.names_held(connection)
    return Holdings(
        sorted(networks, key=lambda network: (-sizes.get(network, 0), network)),
        sorted({row["month"] for row in rows} - {None}),
    )


def dimensions_of(layer: str, held: Holdings) -> list[Dimension]:
    """The WMS dimensions that a layer offers, with their values and defaults."""
    shown, found = SHOWN.get(layer, {}), []
    # Two networks' areas would hide each other.
    networks = held.networks if layer == "area_errors" else [ALL_NETWORKS, *held.networks]
    if networks:
        found.append(Dimension("network", networks, networks[0]))
    if "month" in shown and held.months:
        starts = [rfc3339(_start_of(month)) for month in held.months]
        period = f"{starts[0]}/{rfc3339(_start_of(held.months[-1], later=1))}"
        found.append(Dimension("time", starts, period, "ISO8601"))
    if "hour" in shown:
        found.append(Dimension("hour", ["all", *map(str, range(24))], "all"))
    if "sample" in shown:
        found.append(Dimension("sample", ["all", "valid"], shown["sample"]))
    if "group_by" in shown:
        found.append(Dimension("group_by", list(_GROUPINGS), shown["group_by"]))
    return found


def selection(layer: str, held: Holdings, parameters: OwsParameters) -> list[tuple[str, object]]:
    """The fields and values that select one row for each of a layer's shapes."""
    chosen: dict[str, Any] = dict(SHOWN.get(layer, {}))
    for dimension in dimensions_of(layer, held):
        if dimension.name == "time":
            chosen["month"] = _month(parameters.get("TIME", dimension.default), held.months)
            continue
        name = f"DIM_{dimension.name.upper()}"
        value = parameters.choice(name, dimension.values, dimension.default, INVALID_VALUE)
        if dimension.name == "hour":
            chosen["hour"] = None if value == "all" else int(value)
        elif (dimension.name, value) != ("network", ALL_NETWORKS):
            chosen[dimension.name] = value
    return list(chosen.items())


def time_span(text: str) -> tuple[int, int]:
    """The TIME parameter as its first and last Unix time, which are equal for an instant."""
    parts = text.split("/")
    with suppress(ValueError):
        start, end = _instant(parts[0]), _instant(parts[-1])
        if len(parts) <= 2 and start <= end:
            return start, end
    raise ParameterError(
        "TIME must be one month or time, like 2024-06 or 2024-06-01T00:00:00Z, "
        "or two in order, joined by a slash.",
        "TIME",
        INVALID_VALUE,
    )


def _month(text: str, months: list[str]) -> str | None:
    """None for an interval that holds the whole period; else the first month that it touches."""
    start, end = time_span(text)
    if start <= _start_of(months[0]) and end >= _start_of(months[-1], later=1):
        return None
    for month in months:
        if _start_of(month) <= end and start < _start_of(month, later=1):
            return month
    message = f"There are no results at that TIME; they run from {months[0]} to {months[-1]}."
    raise ParameterError(message, "TIME", INVALID_VALUE)


def _instant(text: str) -> int:
    """The standard lets a time stop at its year or month."""
    return int(parse_instant(text + {4: "-01-01", 7: "-01"}.get(len(text), "")) // 1)


def _start_of(month: str, later: int = 0) -> int:
    return int((np.datetime64(month) + np.timedelta64(later, "M")).astype("M8[s]").astype(int))
