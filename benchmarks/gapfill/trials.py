"""Hide measurements, fill them through the public function, and set baselines beside the result."""

import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib

import vgi_solar
from benchmarks.gapfill.stations import Station
from vgi_solar.clock import to_seconds
from vgi_solar.frames import COMPONENTS
from vgi_solar.gapfill import annual
from vgi_solar.gapfill.filler import Options
from vgi_solar.gapfill.from_frames import filler_of
from vgi_solar.gapfill.gter.days import days_of
from vgi_solar.series.inputs import checked_site
from vgi_solar.sky.geometry import sun_over

# Values under a lower sun are small, and would flatter every method alike.
LOWEST_SUN_DEG = 5
GAP_MINUTES = (30, 60, 180)
# Of the daylight, for each length of gap; and of the days.
GAP_SHARE, DAY_SHARE = 0.05, 0.2
# Planted in a year: the components lost, how many times, and for how many hours.
OUTAGES = ((COMPONENTS, 30, 5), (COMPONENTS, 8, 49), (["dni", "dhi"], 3, 361))


def ghi_gaps(station: Station, seed: int) -> pd.DataFrame:
    """GHI alone, with the satellite, and gaps of all three lengths in one fill."""
    ground, sky = station.ground.drop(columns="dni"), _sky(station)
    truth, raw = ground["ghi"], station.satellite["ghi"]
    is_high = sky["elevation"] > LOWEST_SUN_DEG
    minutes = _gaps(
        (is_high & _is_last_year(station) & (truth + raw).notna()).to_numpy(), station, seed
    )
    given = ground.assign(ghi=truth.mask(minutes > 0))
    filled = vgi_solar.fill(given, *station.position, satellite=station.satellite).values
    index = (given["ghi"] / sky["ghi_clear"]).where(is_high).interpolate()
    rows = _scored(filled, "ghi", truth).assign(
        station=station.name, minutes=minutes, satellite=raw, interpolated=index * sky["ghi_clear"]
    )
    return rows[minutes > 0]


def without_beam(station: Station) -> pd.DataFrame:
    """The DNI of a station that is given none to learn from."""
    filled = vgi_solar.fill(station.ground.drop(columns="dni"), *station.position).values
    rows = _scored(filled, "dni", station.ground["dni"]).assign(station=station.name)
    is_high = _sky(station)["elevation"] > LOWEST_SUN_DEG
    return rows[is_high & _is_last_year(station) & (filled["ghi_method"] == "measured")].dropna()


def dni_days(station: Station, seed: int) -> pd.DataFrame:
    """Whole days of DNI, and of the DHI that would give it away."""
    ground, sky = station.ground, _sky(station)
    days = sky["day"].unique()
    chosen = _random(station, seed).choice(days, round(DAY_SHARE * days.size), replace=False)
    is_hidden = sky["day"].isin(chosen)
    given = ground.assign(**{name: ground[name].mask(is_hidden) for name in ("dni", "dhi")})
    # A stopped tracker is no truth to score against.
    sound = vgi_solar.qc(ground, *station.position).sound
    filled = vgi_solar.fill(given, *station.position).values
    own, seville = (
        vgi_solar.fill(given, *station.position, method="gter", coefficients=source).values
        for source in ("own", "seville")
    )
    rows = _scored(filled, "dni", sound["dni"]).assign(
        station=station.name,
        dirint=_dirint(station),
        gter_own=own["dni"],
        gter_seville=seville["dni"],
        gter_held=_scored(own, "dni", sound["dni"])["held"],
        dhi_held=_scored(filled, "dhi", sound["dhi"])["held"],
    )
    is_scored = (
        is_hidden & (sky["elevation"] > LOWEST_SUN_DEG) & (filled["ghi_method"] == "measured")
    )
    return rows[is_scored & sound["dni"].notna()]


def all_components(station: Station, seed: int) -> pd.DataFrame:
    """Gaps in all three at once, with no satellite."""
    sound = vgi_solar.qc(station.ground, *station.position).sound
    is_usable = (_sky(station)["elevation"] > LOWEST_SUN_DEG) & sound[COMPONENTS].notna().all(
        axis=1
    )
    is_hidden = _gaps(is_usable.to_numpy(), station, seed) > 0
    given = station.ground.assign(
        **{name: station.ground[name].mask(is_hidden) for name in COMPONENTS}
    )
    filled = vgi_solar.fill(given, *station.position).values
    parts = [_scored(filled, name, sound[name]).assign(component=name) for name in COMPONENTS]
    return pd.concat([part[is_hidden] for part in parts]).assign(station=station.name)


def completed(station: Station) -> Station:
    """With its own gaps filled, so that it has an annual total to stand as the truth."""
    whole = vgi_solar.fill(station.ground, *station.position, max_days=366).values
    return replace(station, ground=whole[station.ground.columns])


def annual_total(station: Station, seed: int, method: str) -> pd.DataFrame:
    """Plant outages in a `completed` hourly year; does the interval hold the true total?"""
    ground, random = station.ground, _random(station, seed)
    given = ground.copy()
    for names, count, hours in OUTAGES:
        for first in random.integers(len(ground), size=count):
            given.loc[first : first + hours - 1, ground.columns.intersection(names)] = np.nan
    # The steps of `uncertainty` that give the interval; its daily study would double the time.
    options = Options(method, max_days=10, screen=False)
    filler = filler_of(given, station.position, None, None, options)
    filled = filler.fill(with_bounds=False)[0]
    copies = pd.concat(annual.copies(filler, days_of(filler.series), filled, seed=0))
    years = annual.years_of(filled.day)
    year = np.median(years)
    totals = annual.totals(filled, copies, seed=0).set_index("component")
    totals = totals[(totals["year"] == year) & totals.index.isin(ground.columns)]
    # A total leaves out what stays unfilled, so its truth must too.
    counted = ground[totals.index].where(filled.to_frame()[totals.index].notna())
    truth = counted[filled.is_day & (years == year)].clip(lower=0).sum() / annual.WH_IN_KWH
    return totals.reset_index().assign(
        station=station.name,
        method=method,
        held=truth.between(totals["low"], totals["high"]).to_numpy(),
        half_width=(50 * (totals["high"] - totals["low"]) / truth).to_numpy(),
    )


def _is_last_year(station: Station) -> pd.Series:
    years = station.ground["start"].dt.year
    return years == years.max()


def _gaps(is_usable: np.ndarray, station: Station, seed: int) -> np.ndarray:
    """Each row's gap length in minutes, or 0. Gaps keep a measured hour between them."""
    step = (station.ground["end"] - station.ground["start"]).iloc[0] // pd.Timedelta("1min")
    random, apart = _random(station, seed), 60 // step
    minutes = np.zeros(is_usable.size, int)
    for length in sorted(GAP_MINUTES, reverse=True):
        size = length // step
        wanted = round(GAP_SHARE * is_usable.sum() / size)
        for first in random.permutation(np.flatnonzero(is_usable[apart:]) + apart):
            is_free = not minutes[first - apart : first + size + apart].any()
            if is_free and is_usable[first - 1 : first + size + 1].sum() == size + 2:
                minutes[first : first + size] = length
                if not (wanted := wanted - 1):
                    break
    return minutes


def _scored(filled: pd.DataFrame, name: str, truth: pd.Series) -> pd.DataFrame:
    low, high = filled[f"{name}_low"], filled[f"{name}_high"]
    held = truth.between(low, high).astype(float).where(truth.notna())
    return pd.DataFrame({"truth": truth, "best": filled[name], "held": held, "width": high - low})


def _dirint(station: Station) -> np.ndarray:
    ground, (lat, lon, elevation) = station.ground, station.position
    times = pd.DatetimeIndex(ground["start"] + (ground["end"] - ground["start"]) / 2)
    zenith = pvlib.solarposition.get_solarposition(times, lat, lon, elevation)["zenith"]
    pressure = pvlib.atmosphere.alt2pres(elevation)
    steady, lone = (
        pvlib.irradiance.dirint(ground["ghi"].set_axis(times), zenith, times, pressure, use)
        for use in (True, False)
    )
    return steady.fillna(lone).fillna(0).to_numpy()


def _sky(station: Station) -> pd.DataFrame:
    start, end = (to_seconds(station.ground[bound]) for bound in ("start", "end"))
    return pd.DataFrame(sun_over(start, end, checked_site(*station.position)))


def _random(station: Station, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(station.name.encode())])
