"""What is news in a source's description of a station.

Only news is stored, so that a source repeating itself cannot undo the operator's corrections.
"""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import sqlalchemy as sa

from vgi_scrapers.records import Station
from vgi_solar.network.places import locate
from vgi_solar.settings import Method
from vgi_solar.store import ingest

_POSITION = ["lat", "lon", "position_precision"]
_DETAILS = [name for name in Station._fields if name not in ("code", *_POSITION)]

# What a source last said of a station: each detail, and under `positions` one position for each
# precision, since Meteoclimatic's feed and page each give their own.
Said = dict[str, Any]


def said_key(code: str) -> str:
    return f"described {code}"


def unplaced(code: str) -> Station:
    """For details of a known station that come with no position."""
    return Station(code, None, math.nan, math.nan, math.nan)


def news_of(station: Station, said: Said, stored: Any) -> tuple[Station | None, Said]:
    """The station with all but its news blanked, or None; and what has now been said of it.

    `stored` is its row in the store, if it has one.
    """
    details = {name: value for name in _DETAILS if (value := getattr(station, name)) is not None}
    position = [station.lat, station.lon, station.position_precision]
    has_position = not math.isnan(station.lat)
    positions = dict(said.get("positions", {}))
    if has_position:
        positions[f"{station.position_precision:g}"] = position
    now_said = said | details | {"positions": positions}
    if stored is None:
        return station, now_said

    news = {name: value for name, value in details.items() if _is_news(name, value, said, stored)}
    if has_position and _is_new_position(station, said.get("positions", {}), stored):
        news |= dict(zip(_POSITION, position, strict=True))
    return unplaced(station.code)._replace(**news) if news else None, now_said


def _is_news(name: str, value: object, said: Said, stored: Any) -> bool:
    if name in said:
        return value != said[name]
    # Said for the first time, it is no change, so it only fills what an import left blank.
    held = getattr(stored, name)
    return name not in ("name", "elevation") or pd.isna(held) or held == stored.code


def _is_new_position(station: Station, positions: Mapping[str, list[float]], stored: Any) -> bool:
    if before := positions.get(f"{station.position_precision:g}"):
        return before[:2] != [station.lat, station.lon]
    if not positions:
        return station.position_precision < stored.position_precision
    # The same place with other decimals may refine the source's own position, but no correction.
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
    """Check the positions. A doubtful one gives way to a plausible one from the same source."""
    located = ingest.place_stations(connection, method)
    own = located[located["network"] == network]
    repairs = {}
    for stored in own[own["position_issue"].notna()].itertuples():
        positions = memory.get(said_key(stored.code), {}).get("positions", {})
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
        ingest.place_stations(connection, method)
