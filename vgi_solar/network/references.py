"""What a station is compared with: a satellite product, its neighbours, or the clear sky."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vgi_solar.checks.clock_search import errors_only
from vgi_solar.checks.screening import STEP_S, hourly_or_finer, screen, with_clock
from vgi_solar.clock import MINUTE, Floats, Seconds
from vgi_solar.series.resample import coarsen, mean_over
from vgi_solar.series.steps import ADJACENT_S
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.grid import Sky
from vgi_solar.sky.site import Site

# The kinds of reference. Users see these words in a finding's evidence.
SATELLITE, NEIGHBOURS, CLEAR_SKY = "satellite", "neighbours", "clear sky"
# The name of the value in a reference's series.
INDEX = "clear_sky_index"

# With less light than this, the clear-sky index is a ratio of two small, uncertain numbers.
_LEAST_CLEAR_W = 40.0
# How far an index is extrapolated: enough to reach twilight from a day's first and last values.
_REACH_S = 40 * MINUTE
# The median of two neighbours is no defence against a faulty one, so they must agree this well.
_PAIR_AGREEMENT = 0.12


@dataclass(frozen=True, eq=False)
class Reference:
    """An independent record of the cloudiness over a station.

    Attributes
    ----------
    name
        The product's or the neighbour's name, or else the kind.
    kind
        `SATELLITE`, `NEIGHBOURS` or `CLEAR_SKY`.
    index
        Its GHI over the clear sky's, as the value `INDEX`, by day and on true time.
    """

    name: str
    kind: str
    index: TimeSeries

    def index_at(self, times: Floats) -> Floats:
        """The clear-sky index at Unix times: interpolated, held near a gap, and NaN within it."""
        if self.kind == CLEAR_SKY:
            return np.ones(times.size)
        if not len(self.index):
            return np.full(times.size, np.nan)
        middles, values = self.index.middle, self.index.values[INDEX]
        after = np.searchsorted(middles, times)
        to_next = np.abs(middles.take(after, mode="clip") - times)
        to_last = np.abs(middles.take(after - 1, mode="clip") - times)
        nearest = values.take(after - (to_last < to_next), mode="clip")
        is_between = to_next + to_last <= ADJACENT_S
        index = np.where(is_between, np.interp(times, middles, values), nearest)
        return np.where(np.minimum(to_next, to_last) <= _REACH_S, index, np.nan)

    def index_over(self, start: Seconds, end: Seconds, step: int) -> Floats:
        """The clear-sky index over the true intervals of a series with this step [s].

        It is averaged if the reference is about as fine as the series, and else interpolated.
        """
        at_middle = self.index_at((start + end) / 2)
        if len(self.index) < 2 or np.median(np.diff(self.index.end)) >= 1.5 * step:
            return at_middle
        means = mean_over(self.index, start, end, INDEX)
        return np.where(np.isnan(means), at_middle, means)


CLEAR = Reference(CLEAR_SKY, CLEAR_SKY, TimeSeries.empty([INDEX]))


def from_satellite(name: str, sky: Sky, estimates: TimeSeries) -> Reference:
    """A product's GHI estimates [W/m²] as a reference. `sky` is that of their site and days."""
    return Reference(name, SATELLITE, _clear_sky_index(sky, hourly_or_finer(estimates)))


def from_station(name: str, site: Site, readings: TimeSeries) -> Reference:
    """A neighbour's GHI [W/m²] as a reference, less its stuck values, offset and clock error."""
    readings = hourly_or_finer(replace(readings, site=site))
    if not len(readings):
        return Reference(name, NEIGHBOURS, TimeSeries.empty([INDEX]))
    screened = screen(readings)
    means = with_clock(screened.means, errors_only(screened.clock())).on_true_time().ordered()
    return Reference(name, NEIGHBOURS, _clear_sky_index(screened.sky, means))


def median_of(neighbours: Sequence[Reference], sky: Sky) -> Reference:
    """The neighbours' median index at the sky's sample times, which a faulty one does not move."""
    ordered = np.sort([neighbour.index_at(sky.times) for neighbour in neighbours], axis=0)
    count = np.isfinite(ordered).sum(axis=0)
    samples = np.arange(count.size)
    lower, upper = ordered[(count - 1) // 2, samples], ordered[count // 2, samples]
    is_agreed = (count > 2) | ((count == 2) & (upper - lower < _PAIR_AGREEMENT * upper))
    median, times = np.where(is_agreed, (lower + upper) / 2, np.nan), sky.times.astype(np.int64)
    return Reference(NEIGHBOURS, NEIGHBOURS, TimeSeries(times, times, {INDEX: median}))


def _clear_sky_index(sky: Sky, series: TimeSeries) -> TimeSeries:
    series = coarsen(series, STEP_S)
    clear = sky.clear(series.start, series.end)
    is_lit = clear > _LEAST_CLEAR_W
    lit = series[is_lit]
    return TimeSeries(lit.start, lit.end, {INDEX: lit.ghi / clear[is_lit]})
