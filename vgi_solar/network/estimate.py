"""The network estimate: GHI at any place and time, from the satellite and the stations around.

Each place and calendar month is estimated apart, from its own nearest stations. So the cost is
linear in stations, and a value does not depend on the period that was asked for.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from vgi_solar.clock import DAY, HOUR, Floats, Seconds
from vgi_solar.network.clear_sky import clear_sky_at
from vgi_solar.network.indices import MIN_CLEAR_W
from vgi_solar.network.interpolation import Neighbourhood, interpolate
from vgi_solar.network.periods import Interpolated, over_periods
from vgi_solar.network.stations import Network, local_km
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.sky.site import Site

# More gained under 1 % on KNMI's stations, at several times the cost.
_MOST_NEIGHBOURS = 14
_MOST_SATELLITE_ONLY = 6
# A month is fitted with this much of the months beside it, so that its first day has enough.
_MARGIN_S = 3 * DAY


def estimate_station(network: Network, station: str, edges: Seconds) -> TimeSeries:
    """Estimate a station's GHI without its own readings; see `estimate_site`."""
    return _as_series(network, network.site(station), edges, station)


def estimate_site(network: Network, site: Site, edges: Seconds) -> TimeSeries:
    """Estimate the GHI at a place.

    Parameters
    ----------
    edges
        Unix seconds that divide the time into periods, each a whole number of the network's
        intervals and no longer than a month.

    Returns
    -------
    The mean GHI [W/m²] of every period, with its 90 % interval; NaN where nothing supports it.
    """
    return _as_series(network, site, edges, None)


def estimate_sites(
    network: Network,
    centre: Site,
    sites: Sequence[Site],
    edges: Seconds,
    station: str | None = None,
) -> Floats:
    """Estimate several places from the stations around one centre, or around a `station` left out.

    Returns
    -------
    Three tables, of GHI and of its interval's low and high ends [W/m²], each with a row for each
    site and a column for each period.
    """
    candidates = network.candidates(centre, station)
    found = np.full((3, len(sites), edges.size - 1), np.nan)
    for periods, first, last in months_of(edges):
        start = network.intervals.between(first - _MARGIN_S, last + _MARGIN_S)
        clear = clear_sky_at(start, start + network.intervals.step, sites)
        if month := _interpolated(network, candidates, station, centre, sites, start, clear):
            found[:, :, periods] = over_periods(month, edges[periods.start : periods.stop + 1])
    return found


def index_at_station(network: Network, station: str, start: Seconds, clear: Floats) -> Floats:
    """The clear-sky index behind `estimate_station`, without its interval.

    Parameters
    ----------
    start, clear
        Consecutive intervals of the network, and the clear sky's GHI [W/m²] over each.
    """
    site, edges = network.site(station), np.r_[start, start[-1] + network.intervals.step]
    candidates, index = network.candidates(site, station), np.full(start.size, np.nan)
    for periods, first, last in months_of(edges):
        rows = slice(*start.searchsorted([first - _MARGIN_S, last + _MARGIN_S]))
        month = _interpolated(
            network, candidates, station, site, [site], start[rows], clear[None, rows]
        )
        if month:
            at = rows.start + month.used
            is_own = (at >= periods.start) & (at < periods.stop)
            index[at[is_own]] = month.kriged.mean[0, is_own]
    return index


def _as_series(network: Network, site: Site, edges: Seconds, station: str | None) -> TimeSeries:
    ghi, *bounds = estimate_sites(network, site, [site], edges, station)[:, 0]
    return TimeSeries(
        edges[:-1], edges[1:], {"ghi": ghi}, bounds={"ghi": np.array(bounds)}, site=site
    )


def months_of(edges: Seconds) -> Iterator[tuple[slice, int, int]]:
    """The periods whose middles lie in each calendar month, and that month's bounds."""
    month = ((edges[:-1] + edges[1:]) // 2).astype("datetime64[s]").astype("datetime64[M]")
    months, firsts = np.unique(month, return_index=True)
    for one, periods in zip(months, pairwise([*firsts, month.size]), strict=True):
        first, last = np.array([one, one + 1]).astype("datetime64[s]").astype(int).tolist()
        yield slice(*periods), first, last


def _neighbours(
    network: Network, candidates: Mapping[str, float], start: Seconds, needs_satellite: bool
) -> list[str]:
    """The nearest stations with readings, and any nearer ones that have only a satellite."""
    first, last = int(start[0]), int(start[-1]) + 1
    stations = network.having("measured", candidates, first, last, _MOST_NEIGHBOURS)
    if needs_satellite:
        reach = candidates[stations[-1]] if len(stations) == _MOST_NEIGHBOURS else np.inf
        others = (one for one, km in candidates.items() if km < reach and one not in stations)
        stations += network.having("satellite", others, first, last, _MOST_SATELLITE_ONLY)
    return stations


def _interpolated(
    network: Network,
    candidates: Mapping[str, float],
    station: str | None,
    centre: Site,
    sites: Sequence[Site],
    start: Seconds,
    clear: Floats,
) -> Interpolated | None:
    """None if no daylight interval has a value. `clear` [W/m²] has a row for each site."""
    step = network.intervals.step
    own_satellite = network.table("satellite", [station] if station else [], start)
    stations = _neighbours(network, candidates, start, bool(np.isnan(own_satellite).all()))
    measured = network.table("measured", stations, start)
    satellite = network.table("satellite", stations, start)
    has_value = np.isfinite(np.vstack([measured, satellite, own_satellite])).any(axis=0)
    used = np.flatnonzero(has_value & (clear.max(axis=0) >= MIN_CLEAR_W))
    if not used.size:
        return None
    around = Neighbourhood(
        km=local_km([network.site(station) for station in stations], centre),
        measured=measured[:, used],
        satellite=satellite[:, used],
        clear=clear.max(axis=0)[used],
        follows=(np.diff(start[used], prepend=start[0] - DAY) == HOUR) & network.follows_clouds,
        day=np.unique(centre.solar_day(start[used] + step // 2), return_inverse=True)[1],
        support_km=network.support_km,
    )
    own = own_satellite[0, used] if np.isfinite(own_satellite[:, used]).any() else None
    kriged = interpolate(around, local_km(sites, centre), own)
    return Interpolated(start, step, clear, used, kriged, around.measured - kriged.error)
