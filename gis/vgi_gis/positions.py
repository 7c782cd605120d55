"""Find stations whose coordinates were mistyped."""

import re
from collections import Counter
from collections.abc import Sequence

import shapely

from vgi_gis.boundaries import countries, country_at, provinces
from vgi_gis.geodesy import circle

# A position rounded to 0.1° is up to 7 km off, and the outlines are simplified too.
TOLERANCE_KM = 15
# The "country" of a network that spans several.
ANYWHERE = "any"

_METEOCLIMATIC_CODE = re.compile(r"(?P<country>ES|PT|AD)[A-Z]{3}(?P<province>\d\d)\d{9,13}[A-Z]")
_CODE_COUNTRIES = {"ES": "Spain", "PT": "Portugal", "AD": "Andorra"}

Region = tuple[str, shapely.Geometry]


def position_issues(
    codes: Sequence[str], lats: Sequence[float], lons: Sequence[float], country: str | None
) -> list[str | None]:
    """For each station of one network, what is wrong with its position, or None.

    With no `country`, the one that holds most of the stations is used. That is only a guess, so
    a station outside it passes if it is on land and no typing error explains its position.
    """
    found_in = country_at(lats, lons)
    home = None if country == ANYWHERE else country or _majority(found_in)
    issues: list[str | None] = []
    for code, lat, lon, land in zip(codes, lats, lons, found_in, strict=True):
        coded = _region_in_code(code)
        region = coded or (_country(home) if home else None)
        if lat == 0 and lon == 0:
            issues.append("It is at latitude 0, longitude 0, which stands for an unset position.")
        elif region is None or _is_near(region, lat, lon):
            issues.append(None)
        else:
            repair = _repair(region, lat, lon)
            if coded or country or repair or land is None:
                fault = f"It lies more than {TOLERANCE_KM} km outside {region[0]}"
                fault += "." if coded or country else ", where most of its network is."
                issues.append(f"{fault} {repair}" if repair else fault)
            else:
                issues.append(None)
    return issues


def _majority(found_in: Sequence[str | None]) -> str | None:
    name, count = Counter(found_in).most_common(1)[0]
    return name if count > len(found_in) / 2 else None


def _country(name: str) -> Region:
    return name, countries()[name]


def _region_in_code(code: str) -> Region | None:
    match = _METEOCLIMATIC_CODE.fullmatch(code)
    if not match:
        return None
    if match["country"] == "ES" and match["province"] in provinces().index:
        province = provinces().loc[match["province"]]
        return f"the province of {province['name']}", province.geometry
    return _country(_CODE_COUNTRIES[match["country"]])


def _is_near(region: Region, lat: float, lon: float) -> bool:
    shape = region[1]
    shapely.prepare(shape)
    return shapely.intersects_xy(shape, lon, lat) or shape.intersects(
        circle(lat, lon, TOLERANCE_KM)
    )


def _repair(region: Region, lat: float, lon: float) -> str | None:
    """A sentence on the simplest change of signs or order that puts the station in its region."""
    corrections = {
        "Changing the longitude's sign": (lat, -lon),
        "Changing the latitude's sign": (-lat, lon),
        "Swapping latitude and longitude": (lon, lat),
        "Changing both signs": (-lat, -lon),
        "Swapping latitude and longitude and changing the new longitude's sign": (lon, -lat),
        "Swapping latitude and longitude and changing the new latitude's sign": (-lon, lat),
        "Swapping latitude and longitude and changing both signs": (-lon, -lat),
    }
    for correction, (new_lat, new_lon) in corrections.items():
        if abs(new_lat) <= 90 and _is_near(region, new_lat, new_lon):
            return f"{correction} puts it there: lat {new_lat:.8g}, lon {new_lon:.8g}."
    return None
