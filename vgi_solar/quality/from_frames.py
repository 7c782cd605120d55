"""`qc`, `kdkt`, `hourly` and `write_gter` for pandas frames."""

from os import PathLike
from pathlib import Path
from typing import Literal

import pandas as pd

from vgi_solar.clock import to_datetimes
from vgi_solar.quality.control import flag_series
from vgi_solar.quality.hours import TILTED, hourly_means
from vgi_solar.quality.kdkt import KdKt, fit_models
from vgi_solar.quality.summary import Quality, summarise
from vgi_solar.quality.to_gter import write_files
from vgi_solar.series.inputs import checked_series


def qc(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    elevation: float | None = None,
    *,
    strict: bool = False,
    centre_clock: bool = True,
) -> Quality:
    """Test each value of one station's GHI, DNI and DHI. No value or stamp is changed.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi`` [W/m²], and optionally ``dni`` and ``dhi``, as from
        `read_series` or `to_intervals`, at a step of an hour or less.
    lat, lon, elevation
        In degrees, north and east positive, and metres; by default, from a coarse map.
    strict
        Reject every daylight value that fails a test, as the Luján study does. By default, only
        failures that weather does not explain reject a value.
    centre_clock
        Whether to look for runs of days with a wrong clock, and test them as if corrected.

    Returns
    -------
    Each value's flag and tests, with their summaries and the clock's corrections.
    """
    return summarise(flag_series(checked_series(ground, lat, lon, elevation), strict, centre_clock))


def kdkt(ground: pd.DataFrame, lat: float, lon: float, elevation: float | None = None) -> KdKt:
    """Fit four families of hourly Kd-Kt models, and rank them beside the published ones.

    The hours are those with the sun above 10°, after `qc` has corrected the clock and removed
    what it rejects. The arguments are those of `qc`; the series needs ``dhi`` or ``dni``.

    Returns
    -------
    The ranking, the hours used, and each model as a function of Kt.
    """
    return fit_models(checked_series(ground, lat, lon, elevation))


def hourly(ground: pd.DataFrame, lat: float, lon: float) -> pd.DataFrame:
    """Integrate a series over hours of true solar time, centred on the whole hours.

    Means are weighted by time, and instants are joined by the trapezoid rule. An hour needs 90 %
    of its daylight; darkness with no readings counts as zero.

    Parameters
    ----------
    ground
        ``start``, ``end`` and ``ghi`` [W/m²], and optionally ``dni`` and ``dhi``.
    lat, lon
        In degrees, north and east positive.

    Returns
    -------
    24 rows for each day with readings: ``solar_time`` (the label, with no zone), ``start`` and
    ``end`` in UTC, and each component's mean [W/m²]. Times 3.6, that is kJ/m².
    """
    hours, labels = hourly_means(checked_series(ground, lat, lon, 0.0, TILTED))
    table = hours.to_frame()
    table.insert(0, "solar_time", to_datetimes(labels).tz_localize(None))
    return table


def write_gter(
    ground: pd.DataFrame,
    lat: float,
    lon: float,
    folder: str | PathLike[str],
    kind: Literal["r10", "hourly"] = "r10",
) -> list[Path]:
    """Write a file for each day, in a subfolder for each year, and return their paths.

    Parameters
    ----------
    ground, lat, lon
        As for `hourly`. The columns ``gti_30`` and ``gti_37`` fill the tilted columns.
    folder
        It is created if necessary. Nothing is written if a file of the same name is there.
    kind
        "r10" for ten-minute means in GMT; "hourly" for hourly sums in true solar time.
    """
    return write_files(checked_series(ground, lat, lon, 0.0, TILTED), Path(folder), kind)
