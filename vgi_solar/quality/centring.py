"""Centre the logger's clock on the sun.

Each clear day gives a shift, by CIEMAT's method as the Seville study applies it: slide the GHI
along the extraterrestrial curve until its largest Kt is smallest. Clear days can be weeks apart,
so every day's dawn and dusk then confirm a shift, and date its start and its end.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vgi_solar.clock import DAY, HOUR, MINUTE, Floats, Seconds
from vgi_solar.quality.hours import LEAST_ELEVATION_DEG
from vgi_solar.series.steps import step_of
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site
from vgi_solar.sky.sun import dni_extra

# All shifts are in minutes.
_SLIDE = 5
_REACH = 90
# The method is good to 5 or 10, and lone days reach 15. Nothing smaller is corrected.
AGREE, LEAST_SHIFT = 15, 20
LEAST_DAYS = 3
# No day counts for more than this, so it takes several to pay for leaving a shift and coming back.
_MOST_A_DAY, _CHANGE_COST = 30, 60
# Summer time and its absence, which dawn and dusk can show in a winter with no clear day.
_USUAL_SHIFTS = (0, -60, 60)
# A clear day has this share of a typical clear sky's energy, and a curve with hardly a dent.
_CLEAR_SHARE, _MOST_ROUGHNESS = 0.75, 0.05
_LARGEST_OFFSET_W = 15.0


@dataclass(frozen=True)
class Centring:
    # For each row.
    shift: Seconds
    # By solar day: `measured` on a clear day, else NaN, and `applied`.
    days: pd.DataFrame


def centre(series: TimeSeries, apply: bool = True) -> Centring:
    """The minutes to add to the stamps of a series that has a site."""
    site = series.position
    rows = pd.DataFrame({"start": series.start, "end": series.end, "ghi": series.ghi})
    slots = _slots(rows)
    middle = (slots["start"] + slots["end"]).to_numpy() // 2
    # With a wrong zone, the site's midnight may fall in the logger's daytime.
    zone = 60 * round(_centroid_shift(middle, slots["ghi"].to_numpy(), site) / 60)
    day_of_row = site.solar_day((rows["start"] + rows["end"]).to_numpy() // 2 + zone * MINUTE)
    days = pd.DataFrame({"measured": np.nan, "applied": 0}, np.unique(day_of_row))
    if len(slots):
        slots["day"] = site.solar_day(middle + zone * MINUTE)
        sky = Sky(site, middle)
        measured = _clear_day_shifts(slots, sky)
        days["measured"] = measured
        candidates = _candidates(measured.to_numpy(), zone)
        twilight = _twilight_misfit(slots, sky, candidates).reindex(days.index, fill_value=0)
        if apply:
            days["applied"] = _runs(days["measured"].to_numpy(), twilight.to_numpy(), candidates)
    return Centring(days["applied"].to_numpy()[days.index.searchsorted(day_of_row)], days)


def _slots(rows: pd.DataFrame) -> pd.DataFrame:
    """The GHI at five minutes, or at its own step if that is longer."""
    rows = rows.loc[rows["ghi"].notna(), ["start", "end", "ghi"]]
    if len(rows) and step_of(rows["start"].to_numpy(), rows["end"].to_numpy()) < _SLIDE * MINUTE:
        slot = rows["start"] // (_SLIDE * MINUTE)
        rows = rows.groupby(slot).agg({"start": "min", "end": "max", "ghi": "mean"})
    return rows.reset_index(drop=True)


def _centroid_shift(middle: Seconds, ghi: Floats, site: Site) -> float:
    """Roughly: from the mean time of the light, on a circle, to mean noon."""
    turns = (middle + site.lon * DAY / 360) / DAY - 0.5
    return float(-np.angle(ghi.clip(0, 1400) @ np.exp(2j * np.pi * turns)) / np.pi * 12 * 60)


def _clear_day_shifts(slots: pd.DataFrame, sky: Sky) -> pd.Series:
    extraterrestrial = sky.averager(dni_extra(sky.times) * sky.up.clip(0))
    elevation = sky.averager(sky.elevation)
    step, found = step_of(slots["start"].to_numpy(), slots["end"].to_numpy()), {}
    columns = [slots[name].to_numpy() for name in ("start", "end", "ghi")]
    for day, own in slots.groupby("day").indices.items():
        start, end, ghi = (column[own] for column in columns)
        rough = _SLIDE * round(_centroid_shift((start + end) // 2, ghi, sky.site) / _SLIDE)
        if not _is_clear(start + rough * MINUTE, end + rough * MINUTE, ghi, sky, day, step):
            continue
        shifts = rough + np.arange(-_REACH, _REACH + 1, _SLIDE)
        moved = start + shifts[:, None] * MINUTE, end + shifts[:, None] * MINUTE
        is_high = elevation(*moved) > LEAST_ELEVATION_DEG
        kt = np.divide(ghi, extraterrestrial(*moved), np.zeros(is_high.shape), where=is_high)
        best = np.where(is_high.any(axis=1), kt.max(axis=1), np.inf).argmin()
        if 0 < best < shifts.size - 1:
            found[day] = shifts[best]
    return pd.Series(found, dtype=float)


def _is_clear(start: Seconds, end: Seconds, ghi: Floats, sky: Sky, day: int, step: int) -> bool:
    """For a day that has been roughly centred: complete, bright, and one smooth arch."""
    ticks = slice(*np.searchsorted(sky.times, [sky.site.midnight(day + n) for n in (0, 1)]))
    high_s = (sky.elevation[ticks] > LEAST_ELEVATION_DEG).sum() * _SLIDE * MINUTE
    is_high = sky.site.sun_at((start + end) // 2)[1] > LEAST_ELEVATION_DEG
    if high_s < 3 * HOUR or is_high.sum() < max(4, 0.9 * high_s // step):
        return False
    index = ghi[is_high] / sky.clear(start[is_high], end[is_high])
    level = np.median(index)
    return bool(level >= _CLEAR_SHARE and _roughness(index) <= _MOST_ROUGHNESS * level)


def _roughness(index: Floats) -> float:
    """The largest departure from a parabola, which takes up the haze and what shift remains."""
    x = np.linspace(-1, 1, index.size)
    weight = 1.1 - x**2
    smooth = np.polyval(np.polyfit(x, index, 2, w=weight), x)
    return float(np.max(np.abs(index - smooth) * weight))


def _candidates(measured: Floats, zone: int) -> Seconds:
    """No shift, the usual ones, and each that several clear days agree on."""
    found, left = [*_USUAL_SHIFTS, zone], measured
    while left.size:
        agree = np.abs(left[:, None] - left) <= AGREE
        group = agree[agree.sum(axis=1).argmax()]
        if group.sum() < LEAST_DAYS:
            break
        shift, left = float(np.median(left[group])), left[~group]
        # Clocks and stamps are out by hours and half hours, far more often than by nearly that.
        nearest = 30 * round(shift / 30)
        if abs(shift) >= LEAST_SHIFT:
            found.append(nearest if abs(shift - nearest) <= 10 else _SLIDE * round(shift / _SLIDE))
    return np.array(list(dict.fromkeys(found)))


def _twilight_misfit(slots: pd.DataFrame, sky: Sky, shifts: Seconds) -> pd.DataFrame:
    """By day and shift: the minutes of light before any sky could give it, or of dark long after.

    Clouds, shade and tilt change neither, since the diffuse light comes and goes with the sun.
    """
    start, end = slots["start"].to_numpy(), slots["end"].to_numpy()
    # A logger that keeps only the daylight has no offset to take off.
    minutes, by_day = (
        max(step_of(slots["start"].to_numpy(), slots["end"].to_numpy()) / MINUTE, _SLIDE),
        slots.groupby("day")["ghi"],
    )
    offset = by_day.transform("quantile", 0.1)
    has_night = (by_day.transform("size") * minutes > 20 * 60) & (offset.abs() < _LARGEST_OFFSET_W)
    light = (slots["ghi"] - offset.where(has_night, 0)).to_numpy()
    misfit = {}
    for shift in shifts:
        clear = sky.clear(start + shift * MINUTE, end + shift * MINUTE)
        is_early = (light > 1.5 * clear + 5) & (clear < 100)
        is_late = (light < 0.5) & (clear > 50) & (clear < 300)
        misfit[shift] = minutes * (is_early | is_late)
    return pd.DataFrame(misfit).groupby(slots["day"]).sum()


def _runs(measured: Floats, twilight: Floats, shifts: Seconds) -> Seconds:
    """Each day's shift: the first of `shifts`, which is none, unless a run of days agrees."""
    twilight = np.minimum(twilight - twilight.min(axis=1, keepdims=True), _MOST_A_DAY)
    off_centre = np.nan_to_num(np.abs(measured[:, None] - shifts) - 10).clip(0, _MOST_A_DAY)
    cost = twilight + off_centre
    path = _cheapest_path(cost + 0.01 * (shifts != 0))
    for run in np.split(np.arange(path.size), np.flatnonzero(np.diff(path)) + 1):
        own = path[run[0]]
        for_it = np.sum(cost[run, 0] - cost[run, own] >= LEAST_SHIFT - 10)
        # A tilted sensor peaks off noon too, but its dawn and dusk are on time.
        if for_it < LEAST_DAYS or twilight[run, own].sum() > twilight[run, 0].sum():
            path[run] = 0
    return shifts[path]


def _cheapest_path(cost: Floats) -> NDArray[np.intp]:
    """Viterbi's algorithm, over days and shifts."""
    change = _CHANGE_COST * (1 - np.eye(cost.shape[1]))
    total, came_from = change[0] / 2, np.empty(cost.shape, np.intp)
    for day, own in enumerate(cost):
        ways = total[:, None] + change
        came_from[day], total = ways.argmin(axis=0), ways.min(axis=0) + own
    path = np.full(len(cost), total.argmin())
    for day in range(len(cost) - 1, 0, -1):
        path[day - 1] = came_from[day, path[day]]
    return path
