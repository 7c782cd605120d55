"""A user's frame and position, checked, in the form that the station engine works on."""

from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from vgi_solar import frames
from vgi_solar.clock import HOUR, MINUTE, Floats, describe_step, to_seconds
from vgi_solar.errors import InputError
from vgi_solar.frames import COMPONENTS
from vgi_solar.series.no_data import NO_DATA_AT_OR_BELOW, is_no_data
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site, site_of

# An hour, and the jitter of a logger or of an hour of solar time.
_LONGEST_STEP_S = HOUR + 6 * MINUTE
# Down to here a value is left for quality control to reject; below, it can only be a mark.
_LOWEST_TESTED_W = -101
# Two independent series do not agree on this many different values.
_FEWEST_TO_TELL = 10


def checked_series(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    others: Sequence[str] = (),
) -> TimeSeries:
    """One station's frame and position as a series, in time order and without repeated rows.

    Parameters
    ----------
    ground
        ``start`` and ``end`` with a zone, ``ghi`` [W/m²], and optionally ``dni`` and ``dhi``.
    lat, lon, elevation
        In degrees and metres. A coarse map gives a missing elevation.
    others
        Further columns to keep, if the frame has them.

    Returns
    -------
    A series with its site and all three components. One that was not measured is all NaN.
    """
    site, rows = checked_site(lat, lon, elevation), checked_rows(ground, others)
    values = {name: column.to_numpy() for name, column in rows.items()}
    return TimeSeries(values.pop("start"), values.pop("end"), values, site=site)


def checked_site(lat: float, lon: float, elevation: float | None) -> Site:
    """With no elevation, that of a coarse map."""
    if not all(isinstance(one, Real) for one in (lat, lon, elevation or 0)):
        raise InputError("lat, lon and elevation must be numbers, in degrees and metres.")
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(
            f"lat {lat:g}, lon {lon:g} is not on Earth; give degrees, with south and west negative."
        )
    return site_of(pd.Series({"lat": lat, "lon": lon, "elevation": elevation}))


def checked_rows(ground: pd.DataFrame, others: Sequence[str] = ()) -> pd.DataFrame:
    """`start` and `end` in Unix seconds, and all three components, in time order, each once.

    Columns named in `others` are kept too, if the frame has them.
    """
    ground = frames.as_frame(ground, "ground")
    if "start" not in ground.columns:
        raise InputError(
            "The ground frame has no start and end; make them with vgi_solar.to_intervals."
        )
    frames.require_columns(ground, "ground", ["end", "ghi"])
    if "station" in ground and (count := ground["station"].nunique()) > 1:
        raise InputError(f"The readings are of {count} stations; choose one of them.")
    if ground.empty:
        raise InputError("The series has no rows.")
    rows = pd.DataFrame()
    for bound in ("start", "end"):
        frames.require_zone(ground[bound], "ground")
        rows[bound] = to_seconds(ground[bound])
    for name in [*COMPONENTS, *(name for name in others if name in ground)]:
        lowest = -np.inf if name == "clock_shift" else _LOWEST_TESTED_W
        rows[name] = _values(ground, "ground", name, lowest) if name in ground else np.nan
    if rows[COMPONENTS].isna().all(axis=None):
        raise InputError("The series has no values; check its columns.")
    _check_steps(rows)
    if not (np.diff(rows["start"]) > 0).all():
        rows = rows.drop_duplicates().sort_values(["start", "end"], ignore_index=True)
        if rows.duplicated(["start", "end"]).any():
            raise InputError("The ground frame has two values for one interval; keep one.")
    return rows


def series_by_station(
    frame: pd.DataFrame, what: str, stations: pd.DataFrame, components: bool = False
) -> dict[str, TimeSeries]:
    """Check a user's frame of one or more stations, and split it.

    Parameters
    ----------
    frame
        ``station`` (a code or ``network.code``; optional if there is only one station), ``start``
        and ``end`` (date-times with a zone), ``ghi`` [W/m²] and optionally ``reliability``.
    what
        The frame's name in error messages.
    stations
        As from `frames.checked_stations`.
    components
        Whether to keep the rows as they were read: with any ``dni`` and ``dhi``, and with marks
        such as -999, which otherwise count as missing.

    Returns
    -------
    A series for every station, by id; empty if the frame has no value of it. It holds ``ghi``,
    and ``reliability`` if the frame does, where a blank is 0.
    """
    frame = frames.as_frame(frame, what)
    if "start" not in frame.columns:
        raise InputError(
            f"The {what} frame has no start and end; make them with vgi_solar.to_intervals."
        )
    if "station" not in frame.columns and len(stations) == 1:
        frame = frame.assign(station=stations["station"].iloc[0])
    frames.require_columns(frame, what, ["station", "end", "ghi"])
    for column in ("start", "end"):
        frames.require_zone(frame[column], what)
    if (frame["end"] < frame["start"]).any():
        raise InputError(f"The {what} frame has an interval that ends before it starts.")

    find = frames.StationFinder(stations)
    try:
        ids = {label: find(str(label)) for label in frame["station"].unique()}
    except InputError as error:
        raise InputError(f"In the {what} frame, {error}") from None
    lowest = -np.inf if components else NO_DATA_AT_OR_BELOW
    values = {"ghi": _values(frame, what, "ghi", lowest)}
    for name in COMPONENTS[1:] if components else ():
        if name in frame.columns and frame[name].notna().any():
            values[name] = _values(frame, what, name, lowest)
    measured = list(values)
    if "reliability" in frame.columns:
        values["reliability"] = frames.numbers(frame, what, "reliability").fillna(0).to_numpy()
    keys = {
        "station": frame["station"].map(ids).astype("str").array,
        "start": to_seconds(frame["start"]),
        "end": to_seconds(frame["end"]),
    }
    rows = pd.DataFrame(keys | values).dropna(subset=measured, how="all").drop_duplicates()
    clashes = rows["station"][rows.duplicated(list(keys))]
    if len(clashes):
        raise InputError(
            f"The {what} frame has two values for one interval at {clashes.iloc[0]}; keep one."
        )
    values = {name: rows[name].to_numpy() for name in values}
    whole = TimeSeries(rows["start"].to_numpy(), rows["end"].to_numpy(), values)
    rows_of = rows.groupby("station").indices
    split = {one: whole[rows_of.get(one, slice(0))].ordered() for one in stations["station"]}
    return split if len(measured) > 1 else {one: series.known() for one, series in split.items()}


def is_copy(reference: pd.DataFrame, readings: pd.DataFrame) -> bool:
    """Whether a reference has the readings' own `ghi`: row by row, or in their shared intervals."""
    lit = [rows.loc[rows["ghi"] > 0, ["start", "end", "ghi"]] for rows in (reference, readings)]
    shared = lit[0].merge(lit[1], on=["start", "end"])
    ways = [(shared["ghi_x"], shared["ghi_y"])]
    # Read with another stamp or zone, a copy has other intervals.
    ways += [(lit[0]["ghi"], lit[1]["ghi"])] * (len(lit[0]) == len(lit[1]))
    return any(a.nunique() >= _FEWEST_TO_TELL and np.allclose(a, b, rtol=1e-6) for a, b in ways)


def _values(frame: pd.DataFrame, what: str, name: str, lowest: float) -> Floats:
    """With NaN for an infinity and, unless `lowest` is one, for a logger's mark for no data."""
    values = frames.numbers(frame, what, name).to_numpy()
    is_mark = is_no_data(values, values) & ((values <= lowest) | (values > 0)) & np.isfinite(lowest)
    return np.where(np.isfinite(values) & ~is_mark, values, np.nan)


def _check_steps(rows: pd.DataFrame) -> None:
    duration = rows["end"] - rows["start"]
    if (duration < 0).any():
        raise InputError("The ground frame has an interval that ends before it starts.")
    if (step := int(duration.median())) > _LONGEST_STEP_S:
        raise InputError(
            f"The series has a step of {describe_step(step)}; give values of an hour or less."
        )
