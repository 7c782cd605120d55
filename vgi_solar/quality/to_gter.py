"""Write any series as GTER's daily files."""

from pathlib import Path

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.files.formats.gter import R10_STEP_S
from vgi_solar.files.formats.gter_writing import hourly_files, r10_files
from vgi_solar.quality.hours import daylight_means, has_reading, hourly_means
from vgi_solar.series.timeseries import TimeSeries


def write_files(series: TimeSeries, folder: Path, kind: str) -> list[Path]:
    """Write a series that has a site, and return the paths; see `vgi_solar.write_gter`."""
    lat, lon = series.position.lat, series.position.lon
    if kind == "r10":
        means = _ten_minutes(series)
        files = dict(r10_files(pd.DataFrame(means.values, to_datetimes(means.end)), lat, lon))
    elif kind == "hourly":
        means, labels = hourly_means(series)
        solar_time = to_datetimes(labels).tz_localize(None)
        files = dict(hourly_files(pd.DataFrame(means.values, solar_time), lat, lon))
    else:
        raise InputError(f"There is no GTER file of the kind '{kind}'; use r10 or hourly.")
    paths = [folder / name for name in files]
    try:
        if taken := next((path for path in paths if path.exists()), None):
            raise InputError(f"{taken} exists, and may be an original; choose another folder.")
        for path, text in zip(paths, files.values(), strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="ascii")
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to ({error.strerror}); choose another folder."
        ) from None
    return paths


def _ten_minutes(series: TimeSeries) -> TimeSeries:
    """The means over all 144 intervals of each day with a reading."""
    if series.step > R10_STEP_S:
        raise InputError(
            "R10 files hold ten-minute means, which a series of a longer step cannot give; "
            "write hourly files instead."
        )
    ends = -(-series.end[has_reading(series)] // R10_STEP_S) * R10_STEP_S
    days, counts = np.unique(ends // DAY, return_counts=True)
    # A file's last minutes may fall in a day that has no other reading.
    days = days[(counts * series.step > R10_STEP_S) | (days.size == 1)]
    end = (days[:, None] * DAY + np.arange(0, DAY, R10_STEP_S)).ravel()
    return daylight_means(series, end - R10_STEP_S, end)
