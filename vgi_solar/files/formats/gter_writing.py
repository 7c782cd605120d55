"""Lay out days of values as GTER's files, which `gter` reads back."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vgi_solar.clock import DAY
from vgi_solar.files.formats.gter import HOURLY_COLUMNS, KJ_PER_WATT_HOUR, R10_COLUMNS

# A file's path within the folder, and its text.
Sheet = tuple[str, str]


def r10_files(means: pd.DataFrame, lat: float, lon: float) -> Iterator[Sheet]:
    """`means` is in W/m², indexed by the GMT at which each ten minutes end."""
    for date, day in _days(means, R10_COLUMNS):
        head = [
            _title(lat, lon),
            f"Dia {date.day_of_year} Valores promedios cada 10 minutos:",
            _line("GMT", *R10_COLUMNS),
            _line("HH:MM", *["(W/m2)"] * len(R10_COLUMNS)),
        ]
        rows = [
            _line(f"{time.hour}:{time.minute:2}", *(_number(value, 2) for value in values))
            for time, values in zip(day.index, day.to_numpy(), strict=True)
        ]
        yield f"{date.year}/R10-{date.day_of_year:03}.dat", "\n".join([*head, *rows, ""])


def hourly_files(means: pd.DataFrame, lat: float, lon: float) -> Iterator[Sheet]:
    """`means` is in W/m², indexed by the true solar time at the middle of each hour."""
    for date, day in _days(means * KJ_PER_WATT_HOUR, HOURLY_COLUMNS):
        head = [
            _title(lat, lon),
            f"Dia {date.day_of_year} de {date.year}",
            "Valores acumulados horarios:",
            _line("t.s.", *HOURLY_COLUMNS),
            _line("HH:MM", *["kJ/m2"] * len(HOURLY_COLUMNS)),
        ]
        rows = [
            _line(f"{time.hour}:00", *(_number(value, 0) for value in values))
            for time, values in zip(day.index, day.to_numpy(), strict=True)
        ]
        totals = _line("Total :", *(_number(total, 0) for total in day.sum(skipna=False)))
        name = f"{date.year}/r{date.year % 100:02}{date.day_of_year:03}.dat"
        yield name, "\n".join([*head, *rows, "", totals, ""])


def _days(
    means: pd.DataFrame, columns: dict[str, str]
) -> Iterator[tuple[pd.Timestamp, pd.DataFrame]]:
    table = means.reindex(columns=columns.values())
    yield from table.groupby(table.index.floor(f"{DAY}s"))


def _title(lat: float, lon: float) -> str:
    return f"Estacion radiometrica en lat {lat:.4f} lon {lon:.4f}"


def _line(*cells: str) -> str:
    return " ".join(f"{cell:8}" for cell in cells).rstrip()


def _number(value: float, decimals: int) -> str:
    """A gap is NaN, which MATLAB reads. The station's own zeros can pass for an overcast sky."""
    return "NaN" if np.isnan(value) else f"{value:z.{decimals}f}"
