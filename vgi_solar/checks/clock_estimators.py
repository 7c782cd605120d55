"""Three ways to measure how late a record runs, each a search over some shifts in seconds.

A tilt or a shadow bends the day's shape much as a clock does. It leaves alone the passing clouds
and the first and last light, so those come first.
"""

import numpy as np

from vgi_solar.clock import Floats, Mask, Seconds
from vgi_solar.series import daily
from vgi_solar.series.steps import adjacent
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

# The clear sky is this bright with the sun 1° up, before its beam can tell a tilt or a shadow.
_FIRST_LIGHT_W = 15.0
_LEAST_TWILIGHTS = 2
# Cloud edges count when they correlate this well, and this many standard errors from chance.
_LEAST_CORRELATION, _LEAST_SIGNIFICANCE = 0.12, 6.0
_HIGH_SUN_W, _LOW_SUN_W = 150.0, 50.0
# The shape is read from the smoothest quarter of the days; more than this many add nothing.
_MOST_SHAPE_DAYS = 120
# The scatter of a clear day's ratio. The loss is bounded beyond it, to shrug off a shadow.
_SCATTER = 0.03
# The two differ only at a low sun. Wrong clocks are commoner, so a tilt must fit clearly better.
_TILT_BETTER = 0.95


def by_twilight(record: TimeSeries, sky: Sky, shifts: Seconds) -> float | None:
    """None unless most days have their dawn and dusk."""
    lit = np.clip(record.ghi / _FIRST_LIGHT_W, 0, 1)
    before, after = adjacent(record.middle, lit)
    dawns, dusks = (((lit < 0.7) & (other >= 0.7)).sum() for other in (after, before))
    n_days = np.unique(sky.site.solar_day(record.middle)).size
    if min(dawns, dusks) < max(_LEAST_TWILIGHTS, n_days / 2):
        return None

    # Clouds make dawn late and dusk early alike, so the best fit lies midway.
    def misfit(shift: int) -> float:
        clear = sky.clear(record.start - shift, record.end - shift)
        return float(np.nansum((lit - np.minimum(clear / _FIRST_LIGHT_W, 1)) ** 2))

    return lowest(shifts, np.array([misfit(shift) for shift in shifts]))


def by_clouds(record: TimeSeries, sky: Sky, reference: Floats, shifts: Seconds) -> float | None:
    """The shift at which the two clear-sky indices dip and peak together, if they do."""
    centre = int(np.median(shifts))
    clear = sky.clear(record.start - centre, record.end - centre)
    record, clear = record[clear > _HIGH_SUN_W], clear[clear > _HIGH_SUN_W]
    times = record.middle

    def ripples(index: Floats) -> Floats:
        # The second difference removes any smooth bend, as from a tilt or the shift itself.
        before, after = adjacent(times, index)
        ripple = np.nan_to_num(index - (before + after) / 2)
        ripple = np.sign(ripple) * np.sqrt(np.abs(ripple))
        return ripple / max(float(np.linalg.norm(ripple)), 1e-12)

    read, index = ripples(record.ghi / clear), sky.averager(reference)
    correlations = np.array(
        [read @ ripples(index(record.start - s, record.end - s)) for s in shifts]
    )
    least = max(_LEAST_CORRELATION, _LEAST_SIGNIFICANCE / np.sqrt(max(len(record), 1)))
    return lowest(shifts, -correlations) if correlations.max() > least else None


def by_shape(record: TimeSeries, sky: Sky, shifts: Seconds, may_lean: bool) -> float | None:
    """The shift that best fits the clearest days; 0 if a tilt with no shift fits them better."""
    centre = int(np.median(shifts))
    for span in (shifts[::2] - centre, (shifts[::2] - centre) // 4):
        rows = _on_clearest_days(record, sky, centre)
        if rows.sum() < 8:
            return None
        costs = np.array([_shape_cost(record[rows], sky, centre + s, False) for s in span])
        centre = round(lowest(centre + span, costs))
    if may_lean and _shape_cost(record[rows], sky, 0, True) < _TILT_BETTER * costs.min():
        return 0.0
    return centre


def lowest(shifts: Seconds, costs: Floats) -> float:
    """The bottom of the parabola through the lowest cost and its two neighbours."""
    at = costs.argmin()
    if at in (0, costs.size - 1):
        return float(shifts[at])
    left, centre, right = costs[at - 1 : at + 2]
    bend = max(left - 2 * centre + right, 1e-12)
    return float(shifts[at] + (shifts[at + 1] - shifts[at]) * (left - right) / (2 * bend))


def _on_clearest_days(record: TimeSeries, sky: Sky, shift: int) -> Mask:
    clear = sky.clear(record.start - shift, record.end - shift)
    times = record.middle - shift
    is_lit = (clear > _LOW_SUN_W) & (record.ghi > 0)
    index = record.ghi / np.where(is_lit, clear, np.nan)
    before, after = adjacent(times, index)
    days = sky.site.solar_day(times)
    roughness = daily.quantile_by(days, np.abs(index - (before + after) / 2) / index**2, 0.7)
    clearest = roughness.nsmallest(int(np.clip(len(roughness) // 4, 3, _MOST_SHAPE_DAYS)))
    return is_lit & np.isin(days, clearest.index)


def _shape_cost(record: TimeSeries, sky: Sky, shift: int, leans_sideways: bool) -> float:
    """What is left of the ratio to the clear sky, after each day's level and symmetric bend."""
    start, end = record.start - shift, record.end - shift
    clear = np.fmax(sky.clear(start, end), 1)
    east, north, up = np.nan_to_num(sky.beam(start, end)) / clear
    bends = [np.hypot(east, north), north, *([east] if leans_sideways else [])]
    day = np.unique(sky.site.solar_day(record.middle - shift), return_inverse=True)[1]
    # Not the logarithm, in which a tilt would not be linear.
    ratio = record.ghi / clear
    ratio = np.minimum(ratio / daily.grouped_quantiles(day, ratio, 0.5)[1][day], 3)
    terms, weight = np.array([ratio, *bends]), up.clip(0.1)
    for scale in (8, 4, 2, 1, 1):
        totals = np.array([np.bincount(day, weight * term) for term in terms])
        centred = terms - (totals / np.bincount(day, weight))[:, day]
        weighted = centred[1:] * weight
        factors = np.linalg.lstsq(weighted @ centred[1:].T, weighted @ centred[0])[0]
        residual = centred[0] - factors @ centred[1:]
        weight = 1 / (1 + (residual / (scale * _SCATTER)) ** 2)
    return float((1 - weight).sum())
