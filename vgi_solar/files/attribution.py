"""Decide which station each row of a series file belongs to."""

import pandas as pd

from vgi_gis.geodesy import distance_km
from vgi_solar.errors import InputError
from vgi_solar.files.series import SeriesFile
from vgi_solar.frames import StationFinder

# A position typed to two decimals is less than this from the true one.
_SAME_SITE_KM = 1.0
# About two Meteosat pixels: further off, the estimates are of other clouds.
OTHER_SKY_KM = 10.0


def attributed(series: SeriesFile, find: StationFinder, station: str | None) -> pd.DataFrame:
    """The rows with station ids in `station`. The `station` argument is the user's choice."""
    rows = series.rows
    if station is not None:
        return _for_chosen(series, find, _found(series, find, station))
    if "station" not in rows:
        return rows.assign(station=_by_position(series, find))
    first_lines = rows.index.to_series().groupby(rows["station"], observed=True).min()
    if len(first_lines) == 1 and not find.candidates(label := first_lines.index[0]):
        if is_at_a_station(series, find.stations):
            return rows.assign(station=_by_position(series, find))
        try:
            find(label)
        except InputError as error:
            text = f"{error} To store it under another code, pass --station CODE."
            raise series.report.error(text, first_lines.iloc[0]) from None
    ids = {
        label: _found(series, find, label, line)
        for label, line in first_lines.sort_values().items()
    }
    return rows.assign(station=rows["station"].map(ids))


def is_at_a_station(series: SeriesFile, stations: pd.DataFrame) -> bool:
    if series.site is None or stations.empty:
        return False
    return bool(distance_km(stations["lat"], stations["lon"], *series.site).min() <= _SAME_SITE_KM)


def _found(series: SeriesFile, find: StationFinder, label: str, line: int | None = None) -> str:
    try:
        return find(label)
    except InputError as error:
        raise series.report.error(str(error), line) from None


def _for_chosen(series: SeriesFile, find: StationFinder, station: str) -> pd.DataFrame:
    rows, report = series.rows, series.report
    labels = list(rows["station"].unique()) if "station" in rows else []
    own = [label for label in labels if station in find.candidates(label)]
    if len(labels) > 1:
        if not own:
            raise report.error(f"it holds {len(labels)} stations, none {station}; drop --station.")
        is_own = rows["station"].isin(own)
        report.note(f"Left out {(~is_own).sum():,} rows of other stations (--station).")
        rows = rows[is_own]
    elif labels and not own:
        report.note(f"Took the rows of '{labels[0]}' for {station} (--station).")
    if series.site and (km := _distances_km(find, series.site)[station]) > OTHER_SKY_KM:
        report.note(f"Warning: the file was made for a point {km:,.0f} km from {station}.")
    return rows.assign(station=station)


def _by_position(series: SeriesFile, find: StationFinder) -> str:
    if series.site is None:
        if len(find.stations) > 1:
            raise series.report.error("it has no station column; pass --station CODE.")
        series.report.note("Assumed that the rows belong to the only station (--station).")
        return find.stations["station"].iloc[0]
    distances = _distances_km(find, series.site)
    near = distances.index[distances <= _SAME_SITE_KM]
    if near.empty and series.product is None and series.stations is None:
        # Other services give the centre of their grid's cell, and a header may round its position.
        near = distances.index[(distances <= OTHER_SKY_KM) | (len(distances) == 1)]
        if len(near) == 1 and (km := distances[near[0]]) > OTHER_SKY_KM:
            series.report.note(
                f"Warning: the file was made for a point {km:,.0f} km from {near[0]}."
            )
    if len(near) != 1:
        raise series.report.error(
            f"{len(near) or 'no'} stations are within {_SAME_SITE_KM:g} km of its position "
            f"({series.site[0]:g}, {series.site[1]:g}); pass --station CODE."
        )
    series.report.note(f"Matched to {near[0]} by its position (--station).")
    return near[0]


def _distances_km(find: StationFinder, site: tuple[float, float]) -> pd.Series:
    stations = find.stations
    return pd.Series(distance_km(stations["lat"], stations["lon"], *site), stations["station"])
