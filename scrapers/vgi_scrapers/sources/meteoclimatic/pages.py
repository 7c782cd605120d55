"""Parsers for Meteoclimatic's feed, area table and station page.

Only the feed was checked against recorded replies. The other two follow what other clients rely on.
"""

import datetime as dt
import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from bs4 import Tag

from vgi_scrapers.fetch.markup import soup, xml_root
from vgi_scrapers.records import Parsed, Reading, Station, each, number, station, text
from vgi_solar.files.tables.headings import folded

_PROFILE_LINK = re.compile(r"/perfil/([A-Za-z0-9]+)/?$")
_MARK = re.compile(r"sem_([a-z]+)")
# The province, in brackets after a name that may have brackets of its own.
_PROVINCE = re.compile(r"\s*\([^()]*\)\s*$")
_STAMP = re.compile(r"actualizaci.n\W*(\d\d-\d\d-\d{4})\s*(\d\d?:\d\d)\s*UTC", re.I)
_ANGLE = r"\d+\s*[º°]\s*\d+\s*['′’](?:\s*[\d.,]+\s*(?:''|[\"″”]))?"
_POSITION = re.compile(rf"({_ANGLE}\s*[NS])\W*({_ANGLE}\s*[EWO])(?:\s*-\s*(-?\d+)\s*m)?")
_UNIT = r"w(?:atts?)?\s*(?:/\s*m\s*\^?[2²]?|[·.*]?\s*m\s*\^?[-−⁻]\s*[2²])"
_WATTS = re.compile(rf"(?P<number>-?\d[\d.,]*|-*|n/?[ad])\s*(?:{_UNIT})?", re.I)
_ANY_WATTS = re.compile(rf"(?<![a-z])[km]?{_UNIT}", re.I)
_OTHER_VALUE = re.compile(r"\d ?(?:[º°]C|hPa)")
_RADIATION_LABEL = re.compile(r"rad(?:iacion?)? solar")
# Labels that may stand for it, though not those of ultraviolet, sunshine hours or sunrise.
_SUNNY_LABEL = re.compile(r"(?!.*(?:\buv|ultravi|horas|salida|puesta)).*\b(?:(?:ir)?rad|sol)")
_OTHER_LABELS = {"temperatura", "humedad", "viento", "presion", "precip"}


@dataclass(frozen=True)
class Listed:
    name: str | None
    status_mark: str | None


@dataclass(frozen=True)
class Profile:
    """A station's page. `has_radiation` is None if the page has no current values at all."""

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
    words = text(page.get_text(" "))
    described = _described(page, code)

    if not page.select_one(".dadesactuals"):
        if _shows_radiation([page]) or _OTHER_VALUE.search(words):
            raise ValueError("it shows values, but not where they used to be")
        return Profile(described, None, None)
    radiation = _radiation_cell(page)
    if radiation is None:
        return Profile(described, False, None)

    stamp = _STAMP.search(words)
    if stamp is None:
        raise ValueError("it has no time stamp in UTC")
    time = int(
        dt.datetime.strptime(f"{stamp[1]} {stamp[2]} +0000", "%d-%m-%Y %H:%M %z").timestamp()
    )
    return Profile(described, True, Reading(code, time, time, _watts(radiation)))


def _radiation_cell(page: Tag) -> str | None:
    """The radiation's text, or None for no sensor. None stops the polling, so any doubt raises."""
    groups = _groups(page)
    for labels, values in groups:
        for index, label in enumerate(labels):
            if _RADIATION_LABEL.fullmatch(label):
                if len(labels) != len(values):
                    raise ValueError(f"it has {len(labels)} labels for {len(values)} values")
                return values[index]

    current = {label for labels, _ in groups for label in labels}
    # Elsewhere on the page, the owner's own words may speak of a radiation shield or of W/m².
    tables = {cell.find_parent("table") or page for cell in page.select(".dadesactuals")}
    if (
        not _OTHER_LABELS & current
        or any(map(_SUNNY_LABEL.match, current))
        or any(_RADIATION_LABEL.fullmatch(_label(cell)) for cell in page.select(".titolet"))
        or _shows_radiation(tables)
    ):
        raise ValueError("its labels are not the known ones")
    return None


def _groups(page: Tag) -> list[tuple[list[str], list[str]]]:
    """Each run of values, with the labels just before it. Labels with no values are left out."""
    groups, labels = [], list[Tag]()
    cells = page.select(".titolet, .dadesactuals")
    for is_value, run in itertools.groupby(cells, lambda cell: "dadesactuals" in cell["class"]):
        if not is_value:
            labels = list(run)
            continue
        values = [text(cell.get_text(" ")) for cell in run]
        last_row = [cell for cell in labels if cell.parent is labels[-1].parent]
        own = last_row if len(last_row) == len(values) else labels
        groups.append(([_label(cell) for cell in own], values))
    return groups


def _shows_radiation(parts: Iterable[Tag]) -> bool:
    """Whether it has the label on its own, or the unit, whatever their classes."""
    return any(
        _ANY_WATTS.search(part.get_text(" "))
        or any(_RADIATION_LABEL.fullmatch(folded(words)) for words in part.stripped_strings)
        for part in parts
    )


def _label(cell: Tag) -> str:
    return folded(cell.get_text(" "))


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
