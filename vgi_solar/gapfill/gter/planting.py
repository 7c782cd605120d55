"""Gaps to plant in sound days: the GTER study's cases, or copies of a station's real ones."""

from collections.abc import Iterable, Mapping

import numpy as np

from vgi_solar.clock import Mask
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill.daylight import index_of, sunlit_seconds
from vgi_solar.gapfill.gter.days import (
    CASES,
    DISCARDED,
    LONGEST_EDGE_S,
    LONGEST_INNER_S,
    SHORT,
    Day,
)
from vgi_solar.series.timeseries import TimeSeries

# By component, which of a day's daylight rows to hide.
Pattern = Mapping[str, Mask]


def possible_cases(series: TimeSeries) -> list[str]:
    """The cases that the station's step and instruments allow."""
    has_dni, has_dhi = (np.isfinite(index_of(series, name)).any() for name in ("dni", "dhi"))
    needs = {
        SHORT: series.step <= LONGEST_INNER_S,
        "2": has_dni or has_dhi,
        "3": has_dni or has_dhi,
        "4": has_dni and has_dhi,
    }
    return [case for case in CASES if needs.get(case, True)]


def pattern_of(
    case: str, day: Day, series: TimeSeries, random: np.random.Generator
) -> tuple[Pattern, bool]:
    """The rows that the study hides for a case and, for 1 and 3, whether they are at sunset."""
    size, at_sunset = day.rows.size, bool(random.integers(2))
    whole, part = np.ones(size, bool), np.zeros(size, bool)
    if case in ("1", "3"):
        order = slice(None, None, -1 if at_sunset else 1)
        part = (sunlit_seconds(series, day.rows)[order].cumsum() <= LONGEST_EDGE_S)[order]
    elif case == SHORT:
        length = int(random.integers(max(LONGEST_INNER_S // series.step, 1))) + 1
        first = random.integers(1, max(size - length, 2))
        part[first : first + length] = True
    ghi = whole if case in ("4", DISCARDED) else part
    others = whole if case in ("2", "3", DISCARDED) else part
    return {"ghi": ghi, "dni": others, "dhi": others}, at_sunset


def copy_of(real: Day, day: Day, series: TimeSeries) -> Pattern:
    """The gaps of one day, stretched over another's daylight."""
    at = real.rows[((np.arange(day.rows.size) + 0.5) * real.rows.size / day.rows.size).astype(int)]
    return {name: np.isnan(series.values[name][at]) for name in COMPONENTS}


def masks(planted: Iterable[tuple[Day, Pattern]], series: TimeSeries) -> dict[str, Mask]:
    """The measured rows that the patterns hide."""
    hidden = {name: np.zeros(len(series), bool) for name in COMPONENTS}
    for day, pattern in planted:
        for name, rows in pattern.items():
            hidden[name][day.rows] = rows & np.isfinite(series.values[name][day.rows])
    return hidden
