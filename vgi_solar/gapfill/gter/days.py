"""The GTER study's classification of days: by their sky, and by their gaps."""

from dataclasses import dataclass

import numpy as np

from vgi_solar.clock import HOUR, MINUTE, Floats, Mask
from vgi_solar.gapfill.daylight import Rows, runs, sunlit_seconds
from vgi_solar.series.resample import group_means
from vgi_solar.series.timeseries import TimeSeries

CLEAR, CLOUDY, OVERCAST, UNKNOWN = "clear", "cloudy", "overcast", "unknown"
SKY_CLASSES = (CLEAR, CLOUDY, OVERCAST)
SOUND, SHORT, DISCARDED = "sound", "short", "discarded"
# `short` has only gaps that the study interpolates without counting the day as a case.
CASES = (SHORT, "1", "2", "3", "4", DISCARDED)

# The study's step and thresholds.
STEP_S = 10 * MINUTE
_SMOOTH, _BROKEN, _BRIGHT_KT = 1.15, 1.6, 0.5
LONGEST_EDGE_S, LONGEST_INNER_S = HOUR, 30 * MINUTE
# A logger's jitter must not push a gap over those limits.
_SLACK = 1.02
# Files often begin with the first interval that has any light, so a gap below this is no case.
_HORIZON_DEG = 1.0
# With less of its light measured, a day's class would be a guess.
_MIN_SEEN = 0.5


@dataclass(frozen=True)
class Missing:
    """One component's gaps on one day. `is_bad` means one too long to interpolate."""

    at_sunrise: bool
    at_sunset: bool
    is_bad: bool
    has_gaps: bool

    @property
    def has_edge(self) -> bool:
        return self.at_sunrise or self.at_sunset


@dataclass(frozen=True)
class Day:
    """One solar day, with its sky class and its case."""

    # Solar days since 1970.
    number: int
    # The rows with the sun up.
    rows: Rows
    fractal_dimension: float
    kt: float
    sky_class: str
    # One of `CASES`, or `SOUND`; for cases 1 and 3, `ends` has the study's letters A to D.
    case: str
    ends: str
    # The case that it would be if GHI were all there is to measure.
    ghi_case: str
    is_dni_bad: bool
    # Whether it lies whole within the record, with only short gaps in what the station measures.
    is_complete: bool

    @property
    def label(self) -> str:
        return self.case + self.ends


def days_of(series: TimeSeries) -> list[Day]:
    """Every solar day that has daylight."""
    ghi, dni, dhi = (series.values[name] for name in ("ghi", "dni", "dhi"))
    closed_ghi = np.where(np.isnan(ghi), dhi + dni * series.sky["cos_zenith"], ghi)
    no_beam = np.isnan(dni) & np.isnan(ghi + dhi)
    measures_beam = not no_beam[series.is_day].all()
    lit = np.flatnonzero(series.is_day)
    found = []
    for rows in np.split(lit, np.flatnonzero(np.diff(series.day[lit])) + 1) if lit.size else []:
        of_ghi, of_closed, of_dni, of_beam = (
            _missing(missing, rows, series)
            for missing in (*np.isnan([ghi[rows], closed_ghi[rows], dni[rows]]), no_beam[rows])
        )
        dimension, kt, sky_class = _sky(closed_ghi[rows], rows, series)
        case, edges = _case(of_ghi, of_closed, of_dni)
        letters = "AC" if sky_class == CLEAR else "BD"
        ends = "".join(letter for letter, at in zip(letters, edges, strict=True) if at)
        needed = [of_ghi, of_beam] if measures_beam else [of_ghi]
        is_complete = not (_is_cut(rows, series) or any(x.is_bad or x.has_edge for x in needed))
        number, ghi_case = int(series.day[rows[0]]), _case(of_ghi, of_ghi, of_ghi)[0]
        gaps = case, ends, ghi_case, of_beam.is_bad, is_complete
        found.append(Day(number, rows, dimension, kt, sky_class, *gaps))
    return found


def fractal_dimension(values: Floats, largest_scale: int | None = None) -> float:
    """Minkowski-Bouligand, by covering with rectangles (Maafi and Harrouni, 2003).

    It is 1 for a smooth curve and nears 2 for noise. The scales run to a sixth of the samples.
    """
    scales = np.arange(1, max(largest_scale or values.size // 6, 2) + 1)
    areas = np.array([k * np.abs(np.diff(np.r_[values[::k], values[-1]])).sum() for k in scales])
    if not areas.all():
        return np.nan
    x = np.log(1 / scales) - np.log(1 / scales).mean()
    return float(x @ np.log(areas / scales**2) / (x @ x))


def at_study_step(values: Floats, rows: Rows, series: TimeSeries) -> Floats:
    """The 10-minute means of those values that exist. Coarser ones stay as they are."""
    is_known = np.isfinite(values)
    if series.step >= STEP_S:
        return values[is_known]
    interval = np.unique(series.middle[rows][is_known] // STEP_S, return_inverse=True)[1]
    return group_means(values[is_known], interval)


def _sky(ghi: Floats, rows: Rows, series: TimeSeries) -> tuple[float, float, str]:
    """The fractal dimension, Kt and the sky class."""
    extra, is_known = series.sky["ghi_extra"][rows], np.isfinite(ghi)
    if extra[is_known].sum() <= _MIN_SEEN * extra.sum():
        return np.nan, np.nan, UNKNOWN
    kt = float(ghi[is_known].sum() / extra[is_known].sum())
    # Gaps are interpolated, since leaving them out would put a step in the curve.
    whole = np.interp(rows, rows[is_known], ghi[is_known])
    dimension = fractal_dimension(at_study_step(whole, rows, series))
    if kt < _BRIGHT_KT or dimension > _BROKEN:
        return dimension, kt, OVERCAST
    return dimension, kt, CLOUDY if dimension > _SMOOTH else CLEAR


def _missing(is_missing: Mask, rows: Rows, series: TimeSeries) -> Missing:
    if not is_missing.any():
        return Missing(False, False, False, False)
    first, after = runs(is_missing)
    elapsed = np.r_[0, sunlit_seconds(series, rows).cumsum()]
    is_first, is_last = first == 0, after == rows.size
    allowed = np.where(is_first | is_last, LONGEST_EDGE_S, LONGEST_INNER_S) * _SLACK
    elevation = series.sky["elevation"][rows]
    return Missing(
        at_sunrise=bool(is_first[0] and elevation[after[0] - 1] > _HORIZON_DEG),
        at_sunset=bool(is_last[-1] and elevation[first[-1]] > _HORIZON_DEG),
        is_bad=bool(is_missing.all() or (elapsed[after] - elapsed[first] > allowed).any()),
        has_gaps=True,
    )


def _case(ghi: Missing, closed_ghi: Missing, dni: Missing) -> tuple[str, tuple[bool, bool]]:
    """The case, and whether it concerns the sunrise and the sunset."""
    if ghi.is_bad:
        return DISCARDED if closed_ghi.is_bad else "4", (False, False)
    if dni.is_bad:
        return "3" if ghi.has_edge else "2", (ghi.at_sunrise, ghi.at_sunset)
    if ghi.has_edge or dni.has_edge:
        return "1", (ghi.at_sunrise or dni.at_sunrise, ghi.at_sunset or dni.at_sunset)
    return SHORT if ghi.has_gaps or dni.has_gaps else SOUND, (False, False)


def _is_cut(rows: Rows, series: TimeSeries) -> bool:
    """Whether the record begins or ends with the sun well up."""
    outermost = [row for row in rows[[0, -1]] if row in (0, len(series) - 1)]
    # The sun climbs at most a degree in four minutes.
    highest_first_sun = _HORIZON_DEG + series.step / (4 * MINUTE)
    return any(series.sky["elevation"][row] > highest_first_sun for row in outermost)
