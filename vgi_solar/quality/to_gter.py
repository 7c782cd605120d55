"""Write any series as GTER's daily files."""

from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY, to_datetimes
from vgi_solar.errors import InputError
from vgi_solar.files.formats.gter import R10_STEP_S
from vgi_solar.files.formats.gter_writing import hourly_files, r10_files
from vgi_solar.frames import COMPONENTS
from vgi_solar.quality.hours import TILTED, hourly, integrated
from vgi_solar.series.inputs import checked_rows, checked_site, step_of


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
        It is made if need be. Nothing is written if a file of the same name is there.
    kind
        "r10" for ten-minute means in GMT; "hourly" for hourly sums in true solar time.
    """
    if kind == "r10":
        files = dict(r10_files(_ten_minutes(ground, lat, lon), lat, lon))
    elif kind == "hourly":
        hours = hourly(ground, lat, lon).set_index("solar_time").drop(columns=["start", "end"])
        files = dict(hourly_files(hours, lat, lon))
    else:
        raise InputError(f"There is no GTER file of the kind '{kind}'; use r10 or hourly.")
    paths = [Path(folder, name) for name in files]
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


def _ten_minutes(ground: pd.DataFrame, lat: float, lon: float) -> pd.DataFrame:
    """All 144 slots of each day with a reading, by the time at which they end."""
    site, rows = checked_site(lat, lon, 0.0), checked_rows(ground, TILTED)
    if step_of(rows) > R10_STEP_S:
        raise InputError(
            "R10 files hold ten-minute means, which a series of a longer step cannot give; "
            "write hourly files instead."
        )
    read = rows[rows[COMPONENTS].notna().any(axis=1)]
    slots = -(-read["end"].to_numpy() // R10_STEP_S) * R10_STEP_S
    days, counts = np.unique(slots // DAY, return_counts=True)
    # A file's last minutes may spill into a day that is otherwise unread.
    days = days[(counts * step_of(rows) > R10_STEP_S) | (days.size == 1)]
    end = (days[:, None] * DAY + np.arange(0, DAY, R10_STEP_S)).ravel()
    return pd.DataFrame(integrated(rows, end - R10_STEP_S, end, site), to_datetimes(end))
