"""Stations and readings from someone else's WFS 2.0 or OGC API Features service."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Literal, Self
from urllib.parse import quote
from xml.sax.saxutils import escape

import pandas as pd
from pydantic import PositiveInt, model_validator

from vgi_scrapers.errors import SourceError
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import Parsed, Reading, Station, each, station
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.source import Source
from vgi_scrapers.settings import HttpUrl
from vgi_scrapers.sources.shared.lookback import LookBackSettings, looking_back
from vgi_scrapers.sources.wfs.features import Feature, parse_page
from vgi_solar.clock import DAY, rfc3339
from vgi_solar.errors import InputError
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.files.tables.sheets import as_text
from vgi_solar.frames import COMPONENTS
from vgi_solar.settings import Section

# For readings that reach the service late.
_OVERLAP_S = DAY
_SINCE = (
    '<Filter xmlns="http://www.opengis.net/fes/2.0"><PropertyIsGreaterThanOrEqualTo>'
    "<ValueReference>{}</ValueReference><Literal>{}</Literal>"
    "</PropertyIsGreaterThanOrEqualTo></Filter>"
)


class Fields(Section):
    """The service's name for each of ours."""

    # In the layer of stations.
    code: str = "code"
    name: str = "name"
    elevation: str = "elevation"
    # In the layer of readings. Either `time`, or `start` and `end`.
    station: str = "station"
    time: str = "time"
    start: str | None = None
    end: str | None = None
    ghi: str = "ghi"
    dni: str | None = None
    dhi: str | None = None


class Settings(LookBackSettings):
    base_url: HttpUrl
    protocol: Literal["wfs", "ogcapi"]
    readings: str
    # Without it, the readings' own points place the stations.
    stations: str | None = None
    fields: Fields = Fields()
    stamp: Literal["start", "end", "middle", "instant"] | None = None
    step: str | None = None
    unit: str = "W/m2"
    tz: str | None = None
    # How far back the first run goes; by default, to the beginning.
    days: PositiveInt | None = None
    page_size: PositiveInt = 5000
    network: str | None = None
    licence: str | None = None
    licence_url: HttpUrl | None = None
    attribution: str | None = None

    @model_validator(mode="after")
    def _has_intervals(self) -> Self:
        # One page of a live feed is too little to infer them from.
        if not (
            (self.fields.start and self.fields.end)
            or self.stamp == "instant"
            or (self.stamp and self.step)
        ):
            raise ValueError("give fields.start and fields.end, or a stamp and a step")
        return self


def parse_stations(content: bytes, fields: Fields) -> Parsed:
    return each(
        parse_page(content).features, lambda feature: [_station(feature, fields.code, fields)]
    )


def _station(feature: Feature, code_field: str, fields: Fields) -> Station:
    values = feature.properties
    lat, lon = feature.position or (None, None)
    name = as_text(values.get(fields.name)) or None
    return station(as_text(values[code_field]), name, lat, lon, values.get(fields.elevation))


def parse(content: bytes, settings: Settings) -> Parsed:
    """Readings from a page of features. Times, numbers and units are read as in an import."""
    features, fields = parse_page(content).features, settings.fields
    if not features:
        return Parsed()
    times = ["start", "end"] if fields.start and fields.end else ["time"]
    names = {
        ours: theirs
        for ours in ["station", *times, *COMPONENTS]
        if (theirs := getattr(fields, ours))
    }
    # GML leaves out a null, so a field need only be in some feature.
    for theirs in (names[ours] for ours in ("station", *times, "ghi")):
        if not any(theirs in feature.properties for feature in features):
            raise ValueError(
                f"no feature has the field '{theirs}'; check the fields in the settings"
            )
    table = io.StringIO()
    rows = (
        [as_text(feature.properties.get(theirs)) for theirs in names.values()]
        for feature in features
    )
    csv.writer(table).writerows([list(names), *rows])
    options = ReadOptions(
        stamp=settings.stamp,
        step=settings.step,
        unit=settings.unit,
        tz=settings.tz,
        decimal="point",
    )
    try:
        series = read_series_file(table.getvalue().encode(), options)
    except InputError as error:
        raise ValueError(_naming_settings(str(error))) from None

    values = series.rows.reindex(columns=["station", "start", "end", *COMPONENTS]).astype(object)
    readings = [Reading(*row) for row in values.where(pd.notna, None).itertuples(index=False)]
    own = (
        {}
        if settings.stations
        else {as_text(f.properties.get(fields.station)): f for f in features}
    )
    placed = each(own.values(), lambda feature: [_station(feature, fields.station, fields)])
    faults = [*map(_naming_settings, series.report.problems()), *placed.faults]
    return Parsed(placed.stations, readings, faults)


def _naming_settings(message: str) -> str:
    """The table reader names the options of `import`, which here are settings."""
    return re.sub(r"--(stamp|step|unit|tz)\b", r"the setting \1", message)


def collect(run: Run[Settings]) -> None:
    settings = run.settings
    if settings.stations:
        with run.attempt("the layer of stations"):
            for reply in _pages(run, settings.stations, None):
                run.save_list(run.parse(reply, parse_stations, settings.fields).stations)

    key = f"reached {settings.readings} {settings.days}"
    first = run.started - settings.days * DAY if settings.days else 0
    ends = []
    with looking_back(run, key, first, _OVERLAP_S) as since:
        for reply in _pages(run, settings.readings, since):
            parsed = run.parse(reply, parse, settings)
            run.save(parsed)
            ends += [max((r.end for r in parsed.readings if r.end <= run.started), default=0)]
    # Pages come in no known order, so progress is saved only after all were read.
    if any(ends) and not run.failures:
        run.save(memory={key: max(ends)})


def _pages(run: Run[Settings], layer: str, since: int | None) -> Iterator[Reply]:
    settings, query = run.settings, dict[str, object]()
    if settings.protocol == "ogcapi":
        path, query = f"/collections/{quote(layer, safe=':')}/items", {"limit": settings.page_size}
        query |= {"datetime": f"{rfc3339(since)}/.."} if since else {}
    else:
        path = ""
        query = {
            "service": "WFS",
            "version": "2.0.0",
            "request": "GetFeature",
            "typeNames": layer,
            "count": settings.page_size,
        }
        if since:
            query["filter"] = _SINCE.format(
                escape(settings.fields.end or settings.fields.time), rfc3339(since)
            )
    accept = (
        {"Accept": "application/geo+json, application/json"}
        if settings.protocol == "ogcapi"
        else {}
    )

    url, received, seen = run.http.url(path, query), 0, set()
    while True:
        reply = run.http.get(url, accept)
        page = run.parse(reply, parse_page)
        if not page.features:
            return
        if (mark := hash(repr(page.features))) in seen:
            raise SourceError(
                f"{reply.where} gives the same page again; raise page_size above its total"
            )
        seen.add(mark)
        yield reply
        received += len(page.features)
        is_short = (
            received < page.matched
            if page.matched is not None
            else len(page.features) >= settings.page_size
        )
        if page.next_url:
            url = url.join(page.next_url)
        elif settings.protocol == "wfs" and is_short:
            url = run.http.url(path, query | {"startIndex": received})
        else:
            return


SOURCE = Source.of("wfs", Settings, parse, collect)
