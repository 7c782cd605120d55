"""What a station is compared with: a satellite product, its neighbours, or the clear sky."""

from dataclasses import dataclass, replace

import numpy as np

from vgi_solar.checks.clock_search import errors_only
from vgi_solar.checks.screening import STEP_S, hourly_or_finer, screen, with_clock
from vgi_solar.clock import DAY, MINUTE, Floats, Seconds
from vgi_solar.network.clear_sky import clear_sky_at
from vgi_solar.network.estimate import index_at_station
from vgi_solar.network.level import Level
from vgi_solar.network.stations import Network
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
    level
        For the network estimate, how well its level is known.
    """

    name: str
    kind: str
    index: TimeSeries
    level: Level | None = None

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
        reach = max(_REACH_S, self.index.step / 2)
        is_between = to_next + to_last <= ADJACENT_S
        index = np.where(is_between, np.interp(times, middles, values), nearest)
        return np.where(np.minimum(to_next, to_last) <= reach, index, np.nan)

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


def from_network(network: Network, station: str) -> Reference | None:
    """The network estimate at a station, over its own record; None if it has too few neighbours.

    `network` is as from `Network.as_reference`. The index is by its hours or its days.
    """
    if station not in network.levels or station in network.misplaced:
        return None
    own = network.indices[station]
    # A day to spare, for a station whose clock is wrong.
    start = network.intervals.between(own.start[0] - DAY, own.end[-1] + DAY)
    end = start + network.intervals.step
    clear = clear_sky_at(start, end, [own.position])[0]
    index = index_at_station(network, station, start, clear)
    series = TimeSeries(start, end, {INDEX: index}).known(INDEX)
    return Reference(NEIGHBOURS, NEIGHBOURS, series, network.levels[station])


def _clear_sky_index(sky: Sky, series: TimeSeries) -> TimeSeries:
    series = coarsen(series, STEP_S)
    clear = sky.clear(series.start, series.end)
    is_lit = clear > _LEAST_CLEAR_W
    lit = series[is_lit]
    return TimeSeries(lit.start, lit.end, {INDEX: lit.ghi / clear[is_lit]})
