"""Three estimators of a constant clock offset: by twilight, by clouds and by the day's shape.

Each tries some offsets, in seconds and evenly spaced, and returns the best, or None if the series
cannot tell. A positive offset means that the stamps are late. Series hold GHI in about W/m².

A tilt or a shadow changes the day's shape much as a clock error does, but moves neither twilight
nor the passing of clouds. So the shape is the last resort.
"""

import numpy as np

from vgi_solar.clock import MINUTE, Floats, Mask, Seconds
from vgi_solar.series import daily
from vgi_solar.series.steps import adjacent
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky

# The clear sky is this bright with the sun 1° up, where it is nearly all diffuse.
_FIRST_LIGHT_W = 15.0
_LEAST_TWILIGHTS = 2
# Cloud edges count when they correlate this well, and this many standard errors above chance.
_LEAST_CORRELATION, _LEAST_SIGNIFICANCE = 0.12, 6.0
_HIGH_SUN_W, _LOW_SUN_W = 150.0, 50.0
# The shape is fitted on the smoothest quarter of the days; more than this many add nothing.
_MOST_SHAPE_DAYS = 120
# The scatter of the clear-sky index on a clear day, and the scale of the robust loss.
_SCATTER = 0.03
# A tilt and an offset differ only at a low sun. Offsets are commoner, so a tilt must fit better.
_TILT_BETTER = 0.95
# The clear-sky index seldom exceeds this. A smaller offset than this lifts few readings above it.
_HIGHEST_INDEX, _LEAST_VISIBLE_S = 1.15, 10 * MINUTE


def by_twilight(series: TimeSeries, sky: Sky, offsets: Seconds) -> float | None:
    """The offset that fits the first and last light; None unless most days have both."""
    lit = np.clip(series.ghi / _FIRST_LIGHT_W, 0, 1)
    before, after = adjacent(series.middle, lit)
    dawns, dusks = (((lit < 0.7) & (other >= 0.7)).sum() for other in (after, before))
    n_days = np.unique(sky.site.solar_day(series.middle)).size
    if min(dawns, dusks) < max(_LEAST_TWILIGHTS, n_days / 2):
        return None
    # Rows that are dark at every offset, or lit at every one, add only a constant.
    clear = np.array([_clear(series, sky, offsets[at]) for at in (0, offsets.size // 2, -1)])
    near = series[(clear.min(axis=0) < _FIRST_LIGHT_W) & (clear.max(axis=0) > 0.01)]
    # Clouds delay dawn and hasten dusk alike, so the best fit is still centred.
    costs = [twilight_misfit(near, sky, offset).sum() for offset in offsets]
    return _minimum(offsets, np.array(costs))


def twilight_misfit(series: TimeSeries, sky: Sky, offset: float) -> Floats:
    """By row, from 0 to 1: how far it is lit while the sky is dark, or the reverse."""
    read, clear = (
        np.clip(ghi / _FIRST_LIGHT_W, 0, 1) for ghi in (series.ghi, _clear(series, sky, offset))
    )
    return np.nan_to_num((read - clear) ** 2)


def by_clouds(series: TimeSeries, sky: Sky, offsets: Seconds, index: Floats) -> float | None:
    """The offset at which the clear-sky index varies with a reference's `index` at `sky.times`."""
    clear = _clear(series, sky, np.median(offsets))
    series, clear = series[clear > _HIGH_SUN_W], clear[clear > _HIGH_SUN_W]

    def high_passed(values: Floats) -> Floats:
        # The second difference removes smooth changes, such as a tilt's or the offset's own.
        before, after = adjacent(series.middle, values)
        change = np.nan_to_num(values - (before + after) / 2)
        change = np.sign(change) * np.sqrt(np.abs(change))
        return change / max(float(np.linalg.norm(change)), 1e-12)

    own, reference = high_passed(series.ghi / clear), sky.averager(index)
    correlations = np.array(
        [own @ high_passed(reference(series.start - s, series.end - s)) for s in offsets]
    )
    least = max(_LEAST_CORRELATION, _LEAST_SIGNIFICANCE / np.sqrt(max(len(series), 1)))
    return _minimum(offsets, -correlations) if correlations.max() > least else None


def by_shape(series: TimeSeries, sky: Sky, offsets: Seconds, may_tilt: bool) -> float | None:
    """The offset that best fits the clearest days; 0 if a tilt explains them better."""
    best = int(np.median(offsets))
    for span in (offsets[::2] - best, (offsets[::2] - best) // 4):
        clearest = series[_on_clearest_days(series, sky, best)]
        if len(clearest) < 8:
            return None
        costs = np.array([_shape_cost(clearest, sky, best + s, False) for s in span])
        best = round(_minimum(best + span, costs))
    if may_tilt and _shape_cost(clearest, sky, 0, True) < _TILT_BETTER * costs.min():
        return 0.0
    return best


def may_be_clouds(series: TimeSeries, sky: Sky, offset: float) -> bool:
    """Whether clouds that come at the same hours each day could have given the shape this offset.

    They only remove light. A real offset also puts readings above the clear sky, and correcting it
    brings them back.
    """
    if abs(offset) <= _LEAST_VISIBLE_S:
        return False
    return _excess(series, sky, offset) >= _excess(series, sky, 0) / 2


def _clear(series: TimeSeries, sky: Sky, offset: float) -> Floats:
    return sky.clear(series.start - round(offset), series.end - round(offset))


def _excess(series: TimeSeries, sky: Sky, offset: float) -> float:
    """The sum of the readings' excesses over a bright sky, relative to that sky."""
    highest = _HIGHEST_INDEX * _clear(series, sky, offset) + _FIRST_LIGHT_W
    return float(np.nansum(np.clip(series.ghi / highest - 1, 0, 1)))


def _minimum(offsets: Seconds, costs: Floats) -> float:
    """The vertex of the parabola through the lowest cost and the two beside it."""
    at = costs.argmin()
    if at in (0, costs.size - 1):
        return float(offsets[at])
    left, centre, right = costs[at - 1 : at + 2]
    curvature = max(left - 2 * centre + right, 1e-12)
    return float(offsets[at] + (offsets[at + 1] - offsets[at]) * (left - right) / (2 * curvature))


def _on_clearest_days(series: TimeSeries, sky: Sky, offset: int) -> Mask:
    clear, times = _clear(series, sky, offset), series.middle - offset
    is_lit = (clear > _LOW_SUN_W) & (series.ghi > 0)
    index = series.ghi / np.where(is_lit, clear, np.nan)
    before, after = adjacent(times, index)
    days = sky.site.solar_day(times)
    roughness = daily.quantile_by(days, np.abs(index - (before + after) / 2) / index**2, 0.7)
    clearest = roughness.nsmallest(int(np.clip(len(roughness) // 4, 3, _MOST_SHAPE_DAYS)))
    return is_lit & np.isin(days, clearest.index)


def _shape_cost(series: TimeSeries, sky: Sky, offset: int, with_east_tilt: bool) -> float:
    """The robust misfit of the clear-sky index to a daily level plus terms symmetric about noon."""
    clear = np.fmax(_clear(series, sky, offset), 1)
    east, north, up = np.nan_to_num(sky.beam(series.start - offset, series.end - offset)) / clear
    predictors = [np.hypot(east, north), north, *([east] if with_east_tilt else [])]
    day = np.unique(sky.site.solar_day(series.middle - offset), return_inverse=True)[1]
    # Not the logarithm, in which a tilt would not be linear.
    index = series.ghi / clear
    index = np.minimum(index / daily.grouped_quantiles(day, index, 0.5)[1][day], 3)
    terms, weight = np.array([index, *predictors]), up.clip(0.1)
    # Iteratively reweighted least squares, with Cauchy weights on a shrinking scale.
    for scale in (8, 4, 2, 1, 1):
        totals = np.array([np.bincount(day, weight * term) for term in terms])
        centred = terms - (totals / np.bincount(day, weight))[:, day]
        weighted = centred[1:] * weight
        factors = np.linalg.lstsq(weighted @ centred[1:].T, weighted @ centred[0])[0]
        residual = centred[0] - factors @ centred[1:]
        weight = 1 / (1 + (residual / (scale * _SCATTER)) ** 2)
    return float((1 - weight).sum())
