"""Files and stamped frames as the frames that `validate` takes."""

import datetime as dt
import warnings
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import to_datetimes, to_seconds
from vgi_solar.errors import InputError, UnreadableRowsWarning
from vgi_solar.files.advice import read_or_advise
from vgi_solar.files.columns.intervals import intervals_of, parse_step, stamps_of
from vgi_solar.files.formats.atmosphere import read_atmosphere_file
from vgi_solar.files.formats.stations import read_station_file
from vgi_solar.files.options import ReadOptions
from vgi_solar.files.reader import joined
from vgi_solar.files.report import Report
from vgi_solar.files.tables.source import FileLike

Stamp = Literal["start", "end", "middle", "instant"]
DecimalMark = Literal["point", "comma"]


def read_stations(
    file: FileLike,
    *,
    network: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a station list: a table, a GeoJSON file or a GeoPackage, from a path, bytes or a file.

    The keywords are the options of ``vgi-solar import stations``.

    Returns
    -------
    One row per station, with ``station``, ``network``, ``code``, ``name``, ``lat``, ``lon``,
    ``elevation`` [m] and ``position_precision`` [°]. ``attrs["notes"]`` lists the assumptions.
    Unreadable rows give an `UnreadableRowsWarning`.
    """
    options = ReadOptions(decimal=decimal, encoding=encoding, sheet=sheet)
    stations = read_station_file(file, network, options)
    return _with_report(stations.rows, stations.report)


def read_series(
    file: FileLike,
    *,
    stamp: Stamp | None = None,
    tz: str | None = None,
    unit: str | None = None,
    step: str | dt.timedelta | None = None,
    column: str | int | None = None,
    dni_column: str | None = None,
    dhi_column: str | None = None,
    time_column: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    year: int | None = None,
    time_format: str | None = None,
    where: str | Sequence[str] | None = None,
) -> pd.DataFrame:
    """Read irradiance from a path, bytes or an open file, or from a folder as one series.

    The formats and the keywords are those of ``vgi-solar import ground``.

    Returns
    -------
    ``start`` and ``end`` in UTC and ``ghi`` [W/m²], with ``station``, ``dni``, ``dhi`` and
    ``reliability`` where the file has them. ``attrs["notes"]`` lists the assumptions, and
    ``attrs["site"]`` has the latitude and longitude if the file states them.
    Unreadable rows give an `UnreadableRowsWarning`.
    """
    options = ReadOptions(
        stamp=stamp, tz=tz, unit=unit, step=_as_step(step),
        column=None if column is None else str(column), time_column=time_column,
        date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet,
        dni_column=dni_column, dhi_column=dhi_column, year=year, time_format=time_format,
        where=[where] if isinstance(where, str) else where,
    )  # fmt: skip
    series = read_or_advise([file], options)
    rows = joined(series)
    rows = rows.assign(**{name: to_datetimes(rows[name]) for name in ("start", "end")})
    if "station" in rows:
        rows = rows.sort_values(["station", "start", "end"])
    if len(sites := {one.site for one in series}) == 1 and None not in sites:
        rows.attrs["site"] = sites.pop()
    return _with_report(rows.reset_index(drop=True), *(one.report for one in series))


def read_atmosphere(
    file: FileLike,
    *,
    tz: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a table of the atmosphere, an AERONET version 3 file or a verbose CAMS file.

    Returns
    -------
    ``time`` in UTC, and those that the file has of ``alpha``, ``beta``, ``aod550``, ``water_cm``,
    ``ozone_atmcm``, ``no2_atmcm``, ``pressure_hpa``, ``albedo`` and ``linke_turbidity``.
    ``origin`` is the kind of file, and means have their ``end``. ``attrs["notes"]`` lists the
    assumptions. Unreadable rows give an `UnreadableRowsWarning`.
    """
    options = ReadOptions(
        tz=tz, date_order=date_order, decimal=decimal, encoding=encoding, sheet=sheet
    )
    atmosphere = read_atmosphere_file(file, options)
    return _with_report(atmosphere.rows, atmosphere.report)


def to_intervals(
    frame: pd.DataFrame | pd.Series, *, stamp: Stamp, step: str | dt.timedelta | None = None
) -> pd.DataFrame:
    """Replace a frame's ``time`` column, or its date-time index, by ``start`` and ``end``.

    Parameters
    ----------
    frame
        Its times must have a zone. Other columns are kept as they are. A Series becomes ``ghi``.
    stamp
        Where in its interval each time lies.
    step
        The length of the intervals, such as ``"10min"`` or a ``Timedelta``; by default inferred
        for each ``station``.
    """
    step = _as_step(step)
    options = ReadOptions(stamp=stamp, step=step)
    frame = frames.as_frame(frame, "given", only=("time", "station"))
    if "time" not in frame.columns and isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names="time")
    frames.require_columns(frame, "given", ["time"])
    frames.require_zone(frame["time"], "given")
    stations = (
        pd.factorize(frame["station"])[0] if "station" in frame else np.zeros(len(frame), int)
    )
    report = Report("the frame")
    start = end = to_seconds(frame["time"])
    if len(frame):
        seconds = parse_step(step) if step else None
        start, end = intervals_of(start, stations, options.stamp, seconds, report)
    bounded = frame.drop(columns="time").assign(start=to_datetimes(start), end=to_datetimes(end))
    return _with_report(bounded, report)


def from_intervals(
    frame: pd.DataFrame, *, stamp: Stamp, index: pd.DatetimeIndex | None = None
) -> pd.DataFrame:
    """Replace a result's ``start`` and ``end`` by a date-time index: the reverse of `to_intervals`.

    Parameters
    ----------
    frame
        One station's rows with ``start`` and ``end``, such as those of `qc`, `fill` or `correct`.
    stamp
        Where in its interval each time is to lie, as given to `to_intervals`.
    index
        Your own times, with a zone. The result then has just these, in their order and zone, and
        is blank where the frame has no row. By default it has the frame's times, in UTC.
    """
    frame = frames.as_frame(frame, "given")
    frames.require_columns(frame, "given", ["start", "end"])
    for bound in ("start", "end"):
        frames.require_zone(frame[bound], "given")
    times = stamps_of(
        to_seconds(frame["start"]), to_seconds(frame["end"]), ReadOptions(stamp=stamp).stamp
    )
    rows = frame.drop(columns=["start", "end"])
    if index is None:
        return rows.set_axis(to_datetimes(times).rename("time"))
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None:
        raise InputError("The index must be a DatetimeIndex with a zone; see its tz_localize.")
    if pd.Index(times).has_duplicates:
        raise InputError("The given frame has several rows for one time; choose one station.")
    wanted = to_seconds(index)
    if len(rows) and len(index) and not np.isin(wanted, times).any():
        raise InputError(f"No time of the index is the {stamp} of an interval; check the stamp.")
    return rows.set_axis(times).reindex(wanted).set_axis(index)


def _as_step(step: object) -> str | None:
    """A length of time, in any of pandas' forms, as the option would have it."""
    if step is None or isinstance(step, str):
        return step
    if not isinstance(step, dt.timedelta | np.timedelta64 | pd.offsets.Tick):
        raise InputError(f"step cannot be {step!r}; give a text like '10min', or a Timedelta.")
    return f"{pd.Timedelta(step).total_seconds():.0f}s"


def _with_report(frame: pd.DataFrame, *reports: Report) -> pd.DataFrame:
    for report in reports:
        if report.unreadable.size:
            count = f"{report.unreadable.size:,} of {report.n_rows:,} rows are unreadable"
            warnings.warn(
                "\n  ".join([f"{report.name}: {count}", *report.problems()]),
                UnreadableRowsWarning,
                stacklevel=3,
            )
    frame.attrs["notes"] = list(dict.fromkeys(note for one in reports for note in one.notes))
    return frame
