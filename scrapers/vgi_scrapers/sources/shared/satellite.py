"""Ask a satellite source for the days that stations lack, within its coverage and its quota."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
from pydantic import PositiveInt

from vgi_scrapers.errors import SourceError, ThrottledError
from vgi_scrapers.records import day_number
from vgi_scrapers.run.imagery import Dataset, Imagery, dataset_on, with_sea
from vgi_scrapers.run.source import Source
from vgi_scrapers.run.stored import StoredRun
from vgi_scrapers.settings import SelectionSettings
from vgi_scrapers.sources.shared.quota import QuotaUsedError, counting_requests
from vgi_solar import clock
from vgi_solar.clock import DAY
from vgi_solar.store import overview

# A day that came back incomplete is asked for again after 1, 4, 16... days.
_BACK_OFF_FACTOR = 4
# A longer delay than this is worth a note, since recent readings then have no estimates.
_USUAL_DELAY_S = 7 * DAY
_UNCOVERED = "stations are outside its coverage; nasa-power has the whole world"


class SatelliteSettings(SelectionSettings):
    daily_quota: PositiveInt
    # Besides the days that have readings, fetch every day from this one on.
    since: dt.date | None = None
    # Only for the stations of these networks; by default for all.
    networks: list[str] = []
    # As network.code.
    stations: list[str] = []


@dataclass
class _Pixel:
    """Stations that the satellite cannot tell apart, and the days that each lacks."""

    name: str
    lat: float
    lon: float
    datasets: list[Dataset]
    missing: dict[int, set[int]] = field(default_factory=dict)


def satellite_source(
    name: str, settings: type[SatelliteSettings], parse: Callable[..., Any], imagery: Imagery
) -> Source:
    """The catalogue's satellite source of this name."""
    return Source.of(name, settings, parse, partial(_collect, imagery=imagery), imagery)


def _collect(run: StoredRun[Any], imagery: Imagery) -> None:
    # The pixel that has waited longest goes first, so that a small quota still reaches them all.
    waiting = sorted(_pixels(run, imagery), key=lambda one: run.memory.get(f"asked {one.name}", 0))
    total, quota = len(waiting), run.settings.daily_quota
    try:
        with counting_requests(run, quota):
            while waiting:
                run.show_progress(total - len(waiting), total)
                pixel = waiting[0]
                with run.attempt(f"the point {pixel.lat:g}, {pixel.lon:g}"):
                    _fetch_span(run, imagery, pixel)
                    waiting += [pixel] if any(pixel.missing.values()) else []
                del waiting[0]
    except QuotaUsedError:
        n_stations = sum(bool(days) for pixel in waiting for days in pixel.missing.values())
        advice = "" if run.source.name == "open-meteo" else "; open-meteo allows far more"
        run.notes.append(
            f"today's quota of {quota:,} requests is used; {n_stations:,} stations in "
            f"{len(waiting):,} pixels wait for tomorrow's{advice}"
        )


def _pixels(run: StoredRun[Any], imagery: Imagery) -> list[_Pixel]:
    """The pixels that lack days which can be asked for now. Notes say what is left out."""
    pixels: dict[str, _Pixel] = {}
    left_out: Counter[str] = Counter()
    with run.store.reading() as connection:
        for station in _chosen(run, overview.sensing_stations(connection)):
            datasets = imagery.datasets_at(run.settings, station.lat, station.lon)
            if not datasets or pd.notna(station.position_issue):
                left_out["stations are doubtfully placed" if datasets else _UNCOVERED] += 1
                continue
            name = imagery.cell_at(station.lat, station.lon)
            if run.memory.get(f"at sea {name}"):
                datasets = with_sea(datasets)
            pixel = pixels.setdefault(name, _Pixel(name, station.lat, station.lon, datasets))
            measured = set(overview.rows_by_day(connection, station.id, None))
            held = overview.rows_by_day(connection, station.id, run.source.product)
            lacking = _missing_days(run, station.id, pixel, measured, held)
            pixel.missing[station.id] = lacking - _postponed_days(run, station.id, name)
            postponed = len(lacking) - len(pixel.missing[station.id])
            left_out["station-days came back incomplete, and will be asked for later"] += postponed
    run.notes += [f"{count:,} {why}" for why, count in left_out.items() if count]
    waiting = [pixel for pixel in pixels.values() if any(pixel.missing.values())]
    delay_s = min(dataset.delay_s for dataset in imagery.datasets(run.settings))
    if delay_s > _USUAL_DELAY_S:
        run.notes.append(f"it has no estimates for the last {delay_s // DAY} days or so")
    elif not waiting and not left_out.total():
        run.notes.append("no day with readings lacks estimates that the service has yet")
    return waiting


def _chosen(run: StoredRun[Any], stations: pd.DataFrame) -> list[Any]:
    settings = run.settings
    if settings.networks:
        stations = stations[stations["network"].isin([name.lower() for name in settings.networks])]
    by_id = {station.station: station for station in stations.itertuples()}
    if unknown := [name for name in settings.stations if name not in by_id]:
        run.notes.append(f"{unknown[0]} is no stored station with a sensor; write network.code")
    return [by_id[name] for name in settings.codes_among(by_id) if name in by_id]


def _missing_days(
    run: StoredRun[Any], station_id: int, pixel: _Pixel, measured: set[int], held: dict[int, int]
) -> set[int]:
    if run.settings.since:
        measured = measured | set(range(day_number(run.settings.since), run.started // DAY))
    if _has_moved(run, station_id, pixel.name):
        held = {}
    return {
        day
        for day in measured
        if (dataset := _due_on(pixel, day, run.started))
        and held.get(day, 0) < dataset.intervals_per_day
    }


def _due_on(pixel: _Pixel, day: int, now: int) -> Dataset | None:
    """The data set for a day, if the service should have that day by now."""
    dataset = dataset_on(pixel.datasets, day)
    return dataset if dataset and day <= dataset.last_whole_day(now) else None


def _postponed_days(run: StoredRun[Any], station_id: int, pixel: str) -> set[int]:
    short = {} if _has_moved(run, station_id, pixel) else run.memory.get(f"short {station_id}", {})
    return {
        int(day)
        for day, (tries, last) in short.items()
        if run.started // DAY < last + _BACK_OFF_FACTOR ** (tries - 1)
    }


def _has_moved(run: StoredRun[Any], station_id: int, pixel: str) -> bool:
    """Whether a corrected position put the station in another pixel than its stored estimates."""
    return run.memory.get(f"pixel {station_id}", pixel) != pixel


def _fetch_span(run: StoredRun[Any], imagery: Imagery, pixel: _Pixel) -> None:
    """One request, for as many of the pixel's missing days as it can span."""
    lacking: set[int] = set().union(*pixel.missing.values())
    request = imagery.next_request(pixel.datasets, pixel.lat, pixel.lon, lacking)
    memory: dict[str, Any] = {f"asked {pixel.name}": clock.now()}
    try:
        rows = imagery.fetch(run, request)
    except ThrottledError:
        raise
    except SourceError:
        run.save(memory=memory)  # so that a point that always fails goes to the back
        raise
    if request.dataset.shows_sea(request, rows) and with_sea(pixel.datasets) != pixel.datasets:
        pixel.datasets = with_sea(pixel.datasets)
        for missing in pixel.missing.values():
            missing -= {day for day in missing if not _due_on(pixel, day, run.started)}
        run.save(memory=memory | {f"at sea {pixel.name}": True})
        return

    days = rows["start"] // DAY
    counts = days.value_counts()
    whole = set(counts.index[counts >= request.dataset.intervals_per_day])
    parts = []
    for station_id, missing in pixel.missing.items():
        if own := {day for day in missing if day <= request.last}:
            parts.append(rows[days.between(min(own), max(own))].assign(station_id=station_id))
            missing -= own
            memory[f"short {station_id}"] = _still_short(run, station_id, own, whole)
            memory |= {} if missing else {f"pixel {station_id}": pixel.name}
    if rows.empty:
        run.notes.append(f"it has no estimates for the point {pixel.lat:g}, {pixel.lon:g} yet")
    run.save_estimates(pd.concat(parts), memory)


def _still_short(
    run: StoredRun[Any], station_id: int, asked: set[int], whole: set[int]
) -> dict[str, Any] | None:
    """For each day that the service has left incomplete: how often, and on what day last."""
    short = dict(run.memory.get(f"short {station_id}", {}))
    for day in asked:
        tries, _ = short.pop(str(day), (0, None))
        if day not in whole:
            short[str(day)] = (tries + 1, clock.now() // DAY)
    return short or None
