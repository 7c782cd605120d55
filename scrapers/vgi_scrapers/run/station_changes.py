"""Find what has changed in a source's description of a station.

Only changes are stored, so that a source repeating itself cannot undo the operator's corrections.
"""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import sqlalchemy as sa

from vgi_scrapers.records import Station
from vgi_solar.jobs.places import update_places
from vgi_solar.network.places import locate
from vgi_solar.settings import Method
from vgi_solar.store import ingest

_POSITION = ["lat", "lon", "position_precision"]
_DETAILS = [name for name in Station._fields if name not in ("code", *_POSITION)]

# A source's latest description of a station: each detail, and under `positions` one position for
# each precision, since Meteoclimatic's feed and page each give their own.
Description = dict[str, Any]


def description_key(code: str) -> str:
    """The key of a station's `Description` in the run's memory."""
    return f"described {code}"


def unplaced(code: str) -> Station:
    """A Station with only its code, to carry details that come without a position."""
    return Station(code, None, math.nan, math.nan, math.nan)


def changed_fields(
    station: Station, previous: Description, stored: Any
) -> tuple[Station | None, Description]:
    """Return the changed fields (None if there are none), and the source's latest description.

    `stored` is the station's row in the store, or None for a new station.
    """
    details = {name: value for name in _DETAILS if (value := getattr(station, name)) is not None}
    position = [station.lat, station.lon, station.position_precision]
    has_position = not math.isnan(station.lat)
    positions = dict(previous.get("positions", {}))
    if has_position:
        positions[f"{station.position_precision:g}"] = position
    latest = previous | details | {"positions": positions}
    if stored is None:
        return station, latest

    changes = {
        name: value
        for name, value in details.items()
        if _has_changed(name, value, previous, stored)
    }
    if has_position and _is_new_position(station, previous.get("positions", {}), stored):
        changes |= dict(zip(_POSITION, position, strict=True))
    return unplaced(station.code)._replace(**changes) if changes else None, latest


def _has_changed(name: str, value: object, previous: Description, stored: Any) -> bool:
    if name in previous:
        return value != previous[name]
    # A name or elevation seen for the first time only fills what an import left blank.
    held = getattr(stored, name)
    return name not in ("name", "elevation") or pd.isna(held) or held == stored.code


def _is_new_position(station: Station, positions: Mapping[str, list[float]], stored: Any) -> bool:
    if before := positions.get(f"{station.position_precision:g}"):
        return before[:2] != [station.lat, station.lon]
    if not positions:
        return station.position_precision < stored.position_precision
    # A position of another precision may refine the source's own, but replaces the operator's
    # correction only if the station has really moved.
    return _is_among(stored, positions) or all(
        max(abs(lat - station.lat), abs(lon - station.lon))
        > max(precision, station.position_precision)
        for lat, lon, precision in positions.values()
    )


def _is_among(stored: Any, positions: Mapping[str, list[float]]) -> bool:
    return any([stored.lat, stored.lon] == position[:2] for position in positions.values())


def place_stations(
    connection: sa.Connection, network: str | None, memory: Mapping[str, Any], method: Method
) -> None:
    """Check the positions, and replace a doubtful one if the source also gave a plausible one."""
    located = update_places(connection, method)
    own = located[located["network"] == network]
    repairs = {}
    for stored in own[own["position_issue"].notna()].itertuples():
        positions = memory.get(description_key(stored.code), {}).get("positions", {})
        others = [one for one in positions.values() if one[:2] != [stored.lat, stored.lon]]
        if others and _is_among(stored, positions):
            repairs[stored.Index] = min(others, key=lambda position: position[2])
    if not repairs:
        return
    tried = own.copy()
    tried.loc[list(repairs), _POSITION] = list(repairs.values())
    tried = locate(tried, method).loc[list(repairs)]
    plausible = tried[tried["position_issue"].isna()]
    if len(plausible):
        ingest.add_stations(
            connection, plausible[["station", "network", "code", "name", *_POSITION]]
        )
        update_places(connection, method)
