"""Parsers for Meteoclimatic's feed, area table and station page.

Only the feed was checked against recorded replies. The other two follow what other clients rely on.
"""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

from bs4 import Tag

from vgi_scrapers.markup import soup, xml_root
from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, text
from vgi_solar.files.columns import folded

_PROFILE_LINK = re.compile(r"/perfil/([A-Za-z0-9]+)/?$")
_MARK = re.compile(r"sem_([a-z]+)")
# The province, in brackets after a name that may have brackets of its own.
_PROVINCE = re.compile(r"\s*\([^()]*\)\s*$")
_STAMP = re.compile(r"actualizaci.n\W*(\d\d-\d\d-\d{4})\s*(\d\d?:\d\d)\s*UTC", re.I)
_ANGLE = r"\d+\s*[º°]\s*\d+\s*['′’](?:\s*[\d.,]+\s*(?:''|[\"″”]))?"
_POSITION = re.compile(rf"({_ANGLE}\s*[NS])\W*({_ANGLE}\s*[EWO])(?:\s*-\s*(-?\d+)\s*m)?")
_WATTS = re.compile(r"(?P<number>-?\d[\d.,]*|-*|n/?[ad])\s*(?:w\s*/\s*m\s*\^?[2²]?)?", re.I)
_RADIATION_LABEL = "radiacion solar"
_OTHER_LABELS = {"temperatura", "humedad", "viento", "presion", "precip"}


@dataclass(frozen=True)
class Listed:
    name: str | None
    status_mark: str | None


@dataclass(frozen=True)
class Profile:
    """`has_radiation` is None for a page with no current values, which shows nothing either way."""

    station: Station | None
    has_radiation: bool | None
    reading: Reading | None


def parse_feed(content: bytes) -> Parsed:
    """The stations of an area. An unknown area and a silent one both give none."""
    channel = xml_root(content).find("channel")
    if channel is None:
        raise ValueError("it is no RSS feed")
    return each(channel.findall("item"), lambda item: [_feed_station(item)])


def _feed_station(item: Any) -> Station:
    link = _PROFILE_LINK.search(item.findtext("link", "").strip())
    if link is None:
        raise ValueError("an item has no link to a station")
    point = (
        item.findtext("{*}point") or f"{item.findtext('.//{*}lat')} {item.findtext('.//{*}long')}"
    )
    lat, lon = point.split()
    mark = _MARK.search(item.findtext("description", ""))
    listed = station(link[1], _PROVINCE.sub("", item.findtext("title", "")) or None, lat, lon)
    # The feed has two decimals, also when it drops a trailing zero.
    precision = min(listed.position_precision, 0.01)
    return listed._replace(position_precision=precision, status_mark=mark[1] if mark else None)


def parse_area_table(content: bytes) -> dict[str, Listed]:
    """The stations of an area by code. The table gives no positions."""
    found: dict[str, Listed] = {}
    for anchor in soup(content).select("tr a[href]"):
        if link := _PROFILE_LINK.search(str(anchor["href"])):
            mark = _MARK.search(str(anchor.find_parent("tr")))
            name = text(anchor.get_text(" ")) or None
            if name or link[1] not in found:
                found[link[1]] = Listed(name, mark[1] if mark else None)
    if not found:
        raise ValueError("it has no table of stations; check the area's code")
    return found


def parse_profile(content: bytes, code: str) -> Profile:
    document = soup(content)
    if not any(code in heading.get_text() for heading in document.select("h1")):
        raise ValueError(f"its heading does not name {code}")
    page = document.select_one("#content") or document
    labels = [folded(cell.get_text(" ")) for cell in page.select(".titolet")]
    values = [text(cell.get_text(" ")) for cell in page.select(".dadesactuals")]
    words = text(page.get_text(" "))
    described = _described(page, code)

    mentions_radiation = re.search(r"radiaci|W ?/ ?m", words, re.I)
    if not values:
        if mentions_radiation or re.search(r"\d ?(?:[º°]C|hPa)", words):
            raise ValueError("it shows values, but not where they used to be")
        return Profile(described, None, None)
    if _RADIATION_LABEL not in labels:
        # "No sensor" stops the polling, so it is concluded only from a page that is understood.
        if mentions_radiation or not _OTHER_LABELS & set(labels):
            raise ValueError("its labels are not the known ones")
        return Profile(described, False, None)
    if len(labels) != len(values):
        raise ValueError(f"it has {len(labels)} labels for {len(values)} values")

    stamp = _STAMP.search(words)
    if stamp is None:
        raise ValueError("it has no time stamp in UTC")
    time = int(
        dt.datetime.strptime(f"{stamp[1]} {stamp[2]} +0000", "%d-%m-%Y %H:%M %z").timestamp()
    )
    ghi = _watts(values[labels.index(_RADIATION_LABEL)])
    return Profile(described, True, Reading(code, time, time, ghi))


def _described(page: Tag, code: str) -> Station | None:
    cell, locality = page.select_one(".est_dades"), page.select_one(".titolseccio")
    position = _POSITION.search(cell.get_text(" ")) if cell else None
    if position is None:
        return None
    return station(code, locality.get_text(" ") if locality else None, *position.groups())


def _watts(cell: str) -> float | None:
    match = _WATTS.fullmatch(cell)
    if match is None:
        raise ValueError(f"its radiation, '{cell}', is not in W/m²")
    written = match["number"]
    if not any(character.isdigit() for character in written):
        return None
    # No sensor resolves thousandths, so a mark before three digits separates thousands.
    return number(re.sub(r"(?<=[1-9])[.,](?=\d{3}(?!\d))", "", written).replace(",", "."))
