"""Estimates from a satellite source that the user names.

This package does no networking. The code that does is found through the entry point
`vgi_solar.satellite`, which `vgi_scrapers` provides.
"""

import datetime as dt
from importlib.metadata import entry_points

import numpy as np
import pandas as pd

from vgi_solar.clock import Seconds, dated, to_seconds
from vgi_solar.errors import InputError, VgiSolarError
from vgi_solar.frames import as_frame, require_zone
from vgi_solar.series.inputs import checked_site


def fetch_satellite(
    source: str, lat: float, lon: float, start: str | dt.date, end: str | dt.date
) -> pd.DataFrame:
    """Fetch a site's estimates from a satellite source. The position is sent to its service.

    Replies are cached. The source's table in `vgi-solar.toml` is used, if there is one.

    Parameters
    ----------
    source
        ``open-meteo`` or ``nasa-power``, which need no key; ``cams`` or ``helioclim``.
    lat, lon
        In degrees, north and east positive.
    start, end
        The first and last date, in UTC; or times, whose whole days are fetched.

    Returns
    -------
    ``start``, ``end``, ``ghi`` [W/m²] and ``reliability``. ``attrs["notes"]`` has the credit.
    """
    first, last = _seconds("start", start), _seconds("end", end)
    if last < first:
        raise InputError("end is before start; swap them.")
    return _fetch(source, lat, lon, np.array([first]), np.array([last + 1]))


def fetched_for(
    ground: pd.DataFrame, source: str, lat: float, lon: float
) -> dict[str, pd.DataFrame]:
    """A source's estimates for the period of a station's readings, under the source's name."""
    ground = as_frame(ground, "ground")
    if not {"start", "end"} <= set(ground.columns):
        raise InputError(
            "The ground frame has no start and end; make them with vgi_solar.to_intervals."
        )
    for bound in ("start", "end"):
        require_zone(ground[bound], "ground")
    start, end = (
        to_seconds(ground.dropna(subset=["start", "end"])[bound]) for bound in ("start", "end")
    )
    return {source: _fetch(source, lat, lon, start, end)}


def _fetch(source: str, lat: float, lon: float, start: Seconds, end: Seconds) -> pd.DataFrame:
    checked_site(lat, lon, elevation=0)
    provider = next(iter(entry_points(group="vgi_solar.satellite")), None)
    if provider is None:
        raise VgiSolarError("The satellite sources are not installed; install vgi-solar again.")
    notes: list[str] = []
    estimates = dated(provider.load()(source, lat, lon, start, end, notes.append))
    estimates.attrs["notes"] = notes
    return estimates


def _seconds(name: str, time: str | dt.date) -> int:
    try:
        return int(pd.Timestamp(time).timestamp())
    except (TypeError, ValueError):
        raise InputError(f"{name} is no date; write it as 2026-06-30.") from None
