"""Check stations' positions, group them into areas, and measure their coverage."""

import difflib

import numpy as np
import pandas as pd
import shapely

from vgi_gis import areas
from vgi_gis.boundaries import countries, country_at
from vgi_gis.coverage import coverage
from vgi_gis.meteosat import pixel_length_km
from vgi_gis.positions import ANYWHERE, position_issues
from vgi_solar.errors import InputError
from vgi_solar.frames import ALL_NETWORKS, lacks_sensor
from vgi_solar.settings import Method

_KNOWN_COUNTRIES = dict.fromkeys(
    ["aemet", "meteocat", "meteogalicia", "ria"], "Spain"
) | dict.fromkeys(["cwop", "weatherlink", "wunderground"], ANYWHERE)


def locate(stations: pd.DataFrame, method: Method) -> pd.DataFrame:
    """Add each station's bands, cells and `position_issue`. One with an issue is in no area."""
    issues = pd.Series(None, index=stations.index, dtype="str")
    for network, members in stations.groupby("network"):
        codes, lats, lons = (members[column].tolist() for column in ("code", "lat", "lon"))
        issues[members.index] = position_issues(codes, lats, lons, _country_of(network, method))
    stations = stations.assign(position_issue=issues)

    ids = pd.DataFrame(
        [{area.group_by: area.group_id for area in found} for found in _areas(stations, method)],
        index=stations.index,
        columns=["longitude", "resolution", "cell", "subcell"],
    )
    return stations.assign(
        longitude_band=ids["longitude"].astype(float),
        resolution_km=ids["resolution"].astype(float),
        cell=ids["cell"].astype("str"),
        subcell=ids["subcell"].astype("str"),
    )


def group(stations: pd.DataFrame, method: Method) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The areas of each network with their outlines, and which located stations each holds."""
    described, memberships = [], []
    for network, members in _measuring(stations).groupby("network"):
        placed = members[members["position_issue"].isna()]
        holds: dict[areas.Area, list[str]] = {}
        for station, found in zip(placed["station"], _areas(placed, method), strict=True):
            for area in found:
                holds.setdefault(area, []).append(station)

        # The network as a whole is no spatial group, so it keeps its misplaced stations.
        whole = areas.Area("network", network, network)
        drawn = placed if len(placed) else members
        outlines = {whole: areas.network_outline(drawn["lat"], drawn["lon"])}
        frame = areas.frame_around(drawn["lat"], drawn["lon"], _grid(method))
        outlines |= {area: areas.outline(area, frame) for area in holds}
        holds[whole] = members["station"].tolist()

        for area, outline in outlines.items():
            key = (network, area.group_by, area.group_id)
            described.append((*key, area.name, len(holds[area]), _or_none(outline)))
            memberships += [(*key, station) for station in holds[area]]

    keys = ["network", "group_by", "group_id"]
    return (
        pd.DataFrame(described, columns=[*keys, "group_name", "n_stations", "geometry"]),
        pd.DataFrame(memberships, columns=[*keys, "station"]),
    )


def cover(stations: pd.DataFrame, method: Method) -> list[dict[str, object]]:
    """The coverage of each network, and of all together, over the countries they stand in."""
    placed = _measuring(stations[stations["position_issue"].isna()])
    networks = dict(list(placed.groupby("network")))
    territories = {name: _territory(name, members, method) for name, members in networks.items()}
    if networks:
        territories[ALL_NETWORKS] = set().union(*territories.values())
        networks[ALL_NETWORKS] = placed

    rows: list[dict[str, object]] = []
    for name, members in networks.items():
        territory = sorted(territories[name])
        covered = coverage(members["lat"], members["lon"], method.coverage_radius_km, territory)
        rows.append(
            {
                "network": name,
                "n_stations": len(members),
                "radius_km": method.coverage_radius_km,
                "area_km2": covered.area_km2,
                "territory": ", ".join(territory) or None,
                "territory_km2": covered.territory_km2,
                "share_percent": covered.share_percent,
                "geometry": _or_none(covered.shape),
            }
        )
    return rows


def _measuring(stations: pd.DataFrame) -> pd.DataFrame:
    """Drop the stations known to have no radiation sensor, which a harvest also registers."""
    return stations[~lacks_sensor(stations)]


def _grid(method: Method) -> areas.Grid:
    return areas.Grid(method.longitude_band_deg, method.resolution_band_km)


def _areas(stations: pd.DataFrame, method: Method) -> list[list[areas.Area]]:
    pixels = pixel_length_km(stations["lat"], stations["lon"])
    is_placed = np.asarray(stations["position_issue"].isna())
    return [
        areas.areas_at(lon, pixel, _grid(method)) if placed else []
        for lon, pixel, placed in zip(stations["lon"], pixels, is_placed, strict=True)
    ]


def _country_of(network: str, method: Method) -> str | None:
    declared = {name.lower(): country for name, country in method.countries.items()}
    country = (_KNOWN_COUNTRIES | declared).get(network)
    if country in (None, ANYWHERE) or country in countries().index:
        return country
    (closest,) = difflib.get_close_matches(str(country), countries().index, n=1, cutoff=0)
    raise InputError(
        f"The country '{country}' set for network '{network}' is unknown; "
        f"use its English name in Natural Earth, such as '{closest}'."
    )


def _territory(network: str, members: pd.DataFrame, method: Method) -> set[str]:
    declared = _country_of(network, method)
    found = (
        [declared]
        if declared not in (None, ANYWHERE)
        else country_at(members["lat"], members["lon"])
    )
    return {name for name in found if name}


def _or_none(shape: shapely.Geometry) -> shapely.Geometry | None:
    return None if shape.is_empty else shape


def with_position_issues(stations: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The stations with `position_issue`, and none of the other columns that `locate` adds."""
    return stations.assign(position_issue=locate(stations, method)["position_issue"])
