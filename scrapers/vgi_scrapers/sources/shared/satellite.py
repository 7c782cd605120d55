"""Ask a SoDa service for the days that stations lack, within its span and its daily quota."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import PositiveInt

from vgi_gis.meteosat import pixel_at
from vgi_scrapers.errors import SourceError, ThrottledError
from vgi_scrapers.fetch.http import Reply
from vgi_scrapers.records import iso_date
from vgi_scrapers.run.context import Run
from vgi_scrapers.settings import HttpUrl, SourceSettings
from vgi_solar import clock
from vgi_solar.clock import DAY
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import read_series_file
from vgi_solar.store import overview

# Both services start with Meteosat Second Generation, and run two days behind.
_FIRST_DAY = (dt.date(2004, 2, 1) - dt.date(1970, 1, 1)).days
_LAG_DAYS = 2
_LONGEST_REQUEST_DAYS = 365
_INTERVALS_PER_DAY = 96
# A day that came back incomplete is asked for again after 1, 4, 16... days.
_BACK_OFF_FACTOR = 4
# The services' wording is not documented.
_QUOTA_SPENT = re.compile(
    r"quota|too many|(maximum|daily).{0,40}requests|requests.{0,40}exceed", re.I
)


class SatelliteSettings(SourceSettings):
    base_url: HttpUrl = "https://api.soda-solardata.com"
    daily_quota: PositiveInt = 100
    # Besides the days that have readings, fetch every day from this one on.
    since: dt.date | None = None
    # Only for the stations of these networks; by default for all.
    networks: list[str] = []


@dataclass
class _Pixel:
    """Stations that the satellite cannot tell apart, and the days that each lacks."""

    name: str
    lat: float
    lon: float
    missing: dict[int, set[int]]


class _QuotaUsedError(Exception):
    """Our own count has reached the quota, which is an orderly end to a run."""


# Given a position and the first and last date, both included.
Fetch = Callable[[float, float, str, str], Reply]


def parse_estimates(content: bytes, product: str) -> pd.DataFrame:
    """A SoDa file's `start`, `end`, `ghi` [W/m²] and `reliability`; ValueError if it has none."""
    series = read_series_file(content, ReadOptions())
    if series.product != product:
        raise ValueError(f"it is no {product} file")
    if series.report.unreadable.size:
        raise ValueError(series.report.problems()[0])
    if "reliability" not in series.rows:
        raise ValueError("it does not say which estimates were observed")
    return series.rows[["start", "end", "ghi", "reliability"]].dropna()


def collect_estimates(run: Run[Any], fetch: Fetch) -> None:
    """Fetch and save the missing days of each Meteosat pixel, until the daily quota is used."""
    run.pacer.before_request = lambda: _count_request(run)
    # The pixel that has waited longest goes first, so that a small quota still reaches them all.
    waiting = sorted(_pixels(run), key=lambda pixel: run.memory.get(f"asked {pixel.name}", 0))
    try:
        while waiting:
            pixel = waiting.pop(0)
            with run.attempt(f"the point {pixel.lat:g}, {pixel.lon:g}"):
                _fetch_span(run, pixel, fetch)
                waiting += [pixel] if any(pixel.missing.values()) else []
    except _QuotaUsedError:
        run.notes.append(f"today's quota is used; {len(waiting) + 1:,} pixels wait for tomorrow's")


def _count_request(run: Run[Any]) -> None:
    """Counted before it is sent, so that a crash cannot make the count too low."""
    today = clock.now() // DAY
    day, used = run.memory.get("quota", (today, 0))
    used = used if day == today else 0
    if used >= run.settings.daily_quota:
        raise _QuotaUsedError
    run.save(memory={"quota": (today, used + 1)})


def _pixels(run: Run[Any]) -> list[_Pixel]:
    pixels: dict[tuple[int, int], _Pixel] = {}
    unplaced = postponed = 0
    with run.store.reading() as connection:
        stations = overview.sensing_stations(connection)
        if run.settings.networks:
            stations = stations[
                stations["network"].isin([n.lower() for n in run.settings.networks])
            ]
        for station in stations.itertuples():
            at = pixel_at(station.lat, station.lon)
            if at is None or pd.notna(station.position_issue):
                unplaced += 1
                continue
            pixel = pixels.setdefault(at, _Pixel(f"{at[0]},{at[1]}", station.lat, station.lon, {}))
            measured = overview.rows_by_day(connection, station.id, None)
            held = overview.rows_by_day(connection, station.id, run.source.product)
            lacking = _missing_days(run, station.id, pixel.name, set(measured), held)
            pixel.missing[station.id] = lacking - _postponed_days(run, station.id, pixel.name)
            postponed += len(lacking) - len(pixel.missing[station.id])
    if unplaced:
        run.notes.append(f"{unplaced:,} stations are off the satellite's disc or doubtfully placed")
    waiting = [pixel for pixel in pixels.values() if any(pixel.missing.values())]
    if postponed:
        run.notes.append(
            f"{postponed:,} station-days came back incomplete, and will be asked for later"
        )
    elif not waiting:
        others = "other " if unplaced else ""
        run.notes.append(
            f"no {others}day with readings lacks estimates, up to {_LAG_DAYS} days ago"
        )
    return waiting


def _missing_days(
    run: Run[Any], station_id: int, pixel: str, measured: set[int], held: dict[int, int]
) -> set[int]:
    today = run.started // DAY
    wanted = {day for day in measured if _FIRST_DAY <= day <= today - _LAG_DAYS}
    if run.settings.since:
        first = (run.settings.since - dt.date(1970, 1, 1)).days
        wanted |= set(range(max(first, _FIRST_DAY), today - _LAG_DAYS + 1))
    if _has_moved(run, station_id, pixel):
        return wanted
    return {day for day in wanted if held.get(day, 0) < _INTERVALS_PER_DAY}


def _postponed_days(run: Run[Any], station_id: int, pixel: str) -> set[int]:
    short = {} if _has_moved(run, station_id, pixel) else run.memory.get(f"short {station_id}", {})
    return {
        int(day)
        for day, (tries, last) in short.items()
        if run.started // DAY < last + _BACK_OFF_FACTOR ** (tries - 1)
    }


def _has_moved(run: Run[Any], station_id: int, pixel: str) -> bool:
    """Whether a corrected position put the station in another pixel than its stored estimates."""
    return run.memory.get(f"pixel {station_id}", pixel) != pixel


def _fetch_span(run: Run[Any], pixel: _Pixel, fetch: Fetch) -> None:
    """One request, for as many of the pixel's missing days as it can span."""
    lacking: set[int] = set().union(*pixel.missing.values())
    days = lacking & set(range(min(lacking), min(lacking) + _LONGEST_REQUEST_DAYS))
    asked = {f"asked {pixel.name}": clock.now()}
    try:
        reply = fetch(pixel.lat, pixel.lon, iso_date(min(days)), iso_date(max(days)))
        # A refusal can come with the status 200, as XML or as a line of text.
        if not reply.content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"#") and (
            b"Exception" in reply.content[:2000] or _QUOTA_SPENT.search(reply.excerpt)
        ):
            raise SourceError(f"{reply.where} answered: {reply.excerpt}")
        rows = run.parse(reply, parse_estimates, run.source.product)
    except ThrottledError:
        raise
    except SourceError as error:
        if _QUOTA_SPENT.search(str(error)):
            raise ThrottledError(f"the service's quota is spent; {error}") from None
        run.save(memory=asked)  # so that a point that always fails goes to the back
        raise

    counts = (rows["start"] // DAY).value_counts()
    memory: dict[str, Any] = dict(asked)
    parts = []
    for station_id, missing in pixel.missing.items():
        if own := missing & days:
            parts.append(
                rows[(rows["start"] // DAY).between(min(own), max(own))].assign(
                    station_id=station_id
                )
            )
            missing -= own
            memory[f"short {station_id}"] = _still_short(run, station_id, own, counts)
            memory |= {} if missing else {f"pixel {station_id}": pixel.name}
    run.save_estimates(pd.concat(parts), memory)


def _still_short(
    run: Run[Any], station_id: int, asked: set[int], counts: pd.Series
) -> dict[str, Any] | None:
    """For each day that the service has left incomplete: how often, and on what day last."""
    short = dict(run.memory.get(f"short {station_id}", {}))
    for day in asked:
        tries, _ = short.pop(str(day), (0, None))
        if counts.get(day, 0) < _INTERVALS_PER_DAY:
            short[str(day)] = (tries + 1, clock.now() // DAY)
    return short or None
