"""The estimates that --satellite names: files, with options of their own, or a source."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from vgi_api.cli import display
from vgi_api.cli.reading import command_with
from vgi_api.cli.station.fetched import fetched, names_a_source
from vgi_api.cli.station.loaded import Position
from vgi_api.cli.station.options import SATELLITE_OPTIONS, StationInput
from vgi_gis.geodesy import distance_km
from vgi_solar.clock import dated
from vgi_solar.errors import InputError
from vgi_solar.files.advice import RefusedError, read_or_advise
from vgi_solar.files.attribution import OTHER_SKY_KM
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import joined, read_series_files
from vgi_solar.files.series import SeriesFile
from vgi_solar.series.inputs import is_copy

_FLAGS = re.compile(rf"--({'|'.join(SATELLITE_OPTIONS).replace('_', '-')})\b")
# How a file is written, which two files of one owner share. The longer list is tried first.
_SHARED = (
    ("date_order", "decimal", "encoding", "time_column", "time_format", "sheet"),
    ("date_order", "decimal"),
)


def products_of(
    source: StationInput,
    satellites: Sequence[Path],
    station: ReadOptions,
    site: Position,
    series: Sequence[SeriesFile],
    readings: pd.DataFrame,
) -> dict[str, pd.DataFrame]:
    """The estimates by product. `series` and `readings` are what `station`'s options have read."""
    given = {name: value for name, value in source.satellite_options.items() if value}
    if given and all(map(names_a_source, satellites)):
        flag = next(iter(given)).replace("_", "-")
        raise InputError(f"--satellite-{flag} is about a file; name one with --satellite.")
    own = ReadOptions(
        **given,
        station_stamp=station.stamp,
        station_tz=station.tz,
        year=station.year,
        site=site[:2],
        limits=station.limits,
    )
    products: dict[str, pd.DataFrame] = {}
    for path in satellites:
        if names_a_source(path):
            products[path.name] = fetched(path.name, site, readings)
            continue
        is_shared = any(path.resolve() == file.resolve() for file in source.files or ())
        taken = series[0].column if is_shared else None
        estimates = _read(path, replace(own, station_column=taken), station)
        rows = joined(estimates)
        is_same_column = taken and taken == estimates[0].column and own.where == station.where
        if is_same_column or is_copy(rows, readings):
            raise InputError(
                f"{path}: its estimates are the station's own readings, and comparing them would "
                "show nothing; name the satellite's column with --satellite-column."
            )
        _show(estimates, site)
        name = estimates[0].product or ("satellite" if len(satellites) == 1 else path.name)
        # Files of one product, such as a year each, are one series.
        whole = pd.concat([products.get(name), dated(rows)])
        products[name] = whole.drop_duplicates(
            list(whole.columns.intersection(["station", "start", "end"])), keep="last"
        )
    return products


def _read(path: Path, own: ReadOptions, station: ReadOptions) -> list[SeriesFile]:
    try:
        return read_or_advise([path], own)
    except InputError as error:
        refusal = error
    for names in _SHARED if path.is_file() or path.is_dir() else ():
        lent = {n: value for n in names if (value := getattr(station, n)) and not getattr(own, n)}
        try:
            estimates = read_series_files([path], replace(own, **lent)) if lent else []
        except InputError:
            continue
        if estimates:
            flags = ", ".join(f"--{name.replace('_', '-')}" for name in lent)
            estimates[0].report.note(f"Assumed that it is written like the station's ({flags}).")
            return estimates
    if not isinstance(refusal, RefusedError):
        raise InputError(_with_own_flags(str(refusal)))
    advice = refusal.advice
    advice = replace(
        advice, fault=_with_own_flags(advice.fault), lacks=[*map(_with_own_flags, advice.lacks)]
    )
    added = {
        f"satellite_{name}" if name in SATELLITE_OPTIONS else name: value
        for name, value in advice.options.items()
    }
    raise InputError(advice.message(command_with(added)))


def _show(estimates: Sequence[SeriesFile], site: Position) -> None:
    for one in estimates:
        if one.site and (km := distance_km(*one.site, *site[:2])[0]) > OTHER_SKY_KM:
            one.report.note(f"Warning: the file was made for a point {km:,.0f} km away.")
        # Only the GHI of a satellite is used.
        notes = (note for note in one.report.notes if not re.search(r"--d[nh]i-column", note))
        one.report.notes[:] = map(_with_own_flags, notes)
    display.show_reports([one.report for one in estimates])


def _with_own_flags(text: str) -> str:
    return _FLAGS.sub(r"--satellite-\1", text)
