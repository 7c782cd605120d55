"""Fetch one site's satellite estimates when a user asks for them, with no store.

What was fetched is kept in the user's cache folder, so a second look needs no network.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from vgi_scrapers.catalogue import SATELLITES
from vgi_scrapers.errors import SourceError
from vgi_scrapers.fetch.evidence import redacted, secrets_of
from vgi_scrapers.fetch.pacing import TransientError
from vgi_scrapers.records import day_number, estimates, iso_date, text
from vgi_scrapers.run.context import Run
from vgi_scrapers.run.imagery import Dataset, Imagery, dataset_on, with_sea
from vgi_scrapers.schedule.registry import Configured, configure
from vgi_solar import clock
from vgi_solar.clock import DAY, HOUR, Seconds
from vgi_solar.errors import InputError
from vgi_solar.settings import load_settings

# An incomplete day is asked for again this often, until it is this long overdue.
_ASK_AGAIN_AFTER_S = HOUR
_OVERDUE_S = 60 * DAY
# A longer gap is not fetched: it parts two records, or follows a stamp from a clock never set.
_LONGEST_GAP_DAYS = 366
_WORLDWIDE = "nasa-power"


def fetch_estimates(
    name: str,
    lat: float,
    lon: float,
    start: Seconds,
    end: Seconds,
    say: Callable[[str], None] = lambda _: None,
) -> pd.DataFrame:
    """A satellite source's estimates at a site, for the UTC days of a record and its gaps.

    Parameters
    ----------
    name
        The source. Its table in `vgi-solar.toml` is used if there is one.
    lat, lon
        In degrees, north and east positive. They are sent to the service.
    start, end
        The record's intervals, in Unix seconds.
    say
        Called with each remark for the user.

    Returns
    -------
    ``start`` and ``end`` in Unix seconds, ``ghi`` [W/m²] and ``reliability``.
    """
    if name not in SATELLITES:
        raise InputError(f"There is no satellite source '{name}'; use {', '.join(SATELLITES)}.")
    common = load_settings()
    configured = configure(name, common)
    imagery, now = configured.source.imagery, clock.now()
    assert imagery
    datasets = imagery.datasets_at(configured.settings, lat, lon)
    if not datasets:
        raise InputError(f"{name} does not cover {lat:g}, {lon:g}; try {_WORLDWIDE}, which does.")
    period = _days_of(start, end)
    days = _offered(datasets, period, now)
    if not days:
        raise InputError(f"{name} has no estimates for {_dates(period)}; {_span(datasets, now)}.")

    cache = _Cache(configured, datasets, lat, lon)
    if wanted := {day for day in days if cache.needs(day, dataset_on(datasets, day), now)}:
        say(f"Asking {name} for {len(wanted):,} days at {lat:g}, {lon:g}.")
        run = Run(configured.source, configured.settings, common)
        try:
            with closing(run.http):
                _fetch(run, imagery, datasets, (lat, lon), wanted, cache)
        except SourceError as error:
            reason = text(redacted(str(error), secrets_of(configured.settings))).rstrip(".")
            if wanted - cache.asked.keys():
                raise _failure(name, error, reason) from None
            say(f"Used the cached estimates, which may lack the latest ones: {reason}.")
        if fault := cache.fault:
            say(f"The estimates could not be cached in {cache.path.parent} ({fault}).")

    rows = cache.rows[(cache.rows["start"] // DAY).isin(period)]
    if rows.empty:
        raise InputError(f"{name} has no estimates at {lat:g}, {lon:g} for {_dates(period)}.")
    n_days = (rows["start"] // DAY).nunique()
    say(f"{name}: estimates for {n_days:,} of {len(period):,} days. {configured.source.credit()}.")
    return rows.reset_index(drop=True)


def _days_of(start: Seconds, end: Seconds) -> list[int]:
    """In order, the days that the intervals touch, and those of the gaps between them."""
    if not start.size:
        raise InputError("The series has no rows.")
    bounds = np.column_stack([start, np.maximum(start, end - 1)]) // DAY
    days: list[int] = []
    for first, last in np.unique(bounds, axis=0).tolist():
        is_joined = days and first - days[-1] <= _LONGEST_GAP_DAYS
        days += range(days[-1] + 1 if is_joined else first, last + 1)
    return days


def _fetch(
    run: Run[Any],
    imagery: Imagery,
    datasets: list[Dataset],
    site: tuple[float, float],
    days: set[int],
    cache: "_Cache",
) -> None:
    while days:
        request = imagery.next_request(datasets, *site, days)
        rows = imagery.fetch(run, request)
        asked = {day for day in days if day <= request.last}
        if request.dataset.is_land_only and rows.empty and with_sea(datasets) != datasets:
            datasets = with_sea(datasets)
            asked = days - _offered(datasets, days, run.started)
        cache.add(rows, asked, run.started)
        days = days - asked


def _offered(datasets: list[Dataset], days: Iterable[int], now: int) -> set[int]:
    """The days of which the service should have at least a part."""
    return {
        day
        for day in days
        if (dataset := dataset_on(datasets, day)) and day <= dataset.last_whole_day(now) + 1
    }


def _dates(days: list[int]) -> str:
    return f"{iso_date(days[0])} to {iso_date(days[-1])}"


def _span(datasets: list[Dataset], now: int) -> str:
    first = min(day_number(dataset.since) for dataset in datasets)
    last = max(dataset.last_whole_day(now) for dataset in datasets)
    return f"there, it has {iso_date(first)} to about {iso_date(last)}"


def _failure(name: str, error: SourceError, reason: str) -> SourceError:
    if isinstance(error, TransientError):
        remedy = "check the connection, or give a file of estimates instead"
        return SourceError(f"{name} could not be reached: {reason}; {remedy}.")
    return SourceError(f"{name} gave no estimates: {reason}.")


def _cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache", "vgi-solar")


class _Cache:
    """One site's estimates from one service, and when each day was last asked for."""

    def __init__(
        self, configured: Configured, datasets: list[Dataset], lat: float, lon: float
    ) -> None:
        names = [dataset.name for dataset in datasets]
        origin = json.dumps([configured.settings.base_url, names, f"{lat:.4f} {lon:.4f}"])
        digest = hashlib.sha256(origin.encode()).hexdigest()[:16]
        self.path = _cache_folder() / f"{configured.source.name}-{digest}.parquet"
        self.rows, self.asked = estimates([], [], []), dict[int, int]()
        self.fault: str | None = None
        # A missing or damaged file only means that everything is fetched again.
        with suppress(OSError, ValueError, KeyError):
            rows = pd.read_parquet(self.path)
            self.rows, self.asked = rows[self.rows.columns], dict(rows.attrs["asked"])
        self.rows.attrs = {}
        lengths = self.rows["end"] - self.rows["start"]
        self._seconds_held = lengths.groupby(self.rows["start"] // DAY).sum().to_dict()

    def needs(self, day: int, dataset: Dataset | None, now: int) -> bool:
        if dataset is None or day not in self.asked:
            return True
        is_final = self.asked[day] > day * DAY + dataset.delay_s + _OVERDUE_S
        is_whole = self._seconds_held.get(day, 0) >= DAY
        return not (is_whole or is_final) and now - self.asked[day] >= _ASK_AGAIN_AFTER_S

    def add(self, rows: pd.DataFrame, days: set[int], now: int) -> None:
        """Replace the days that `rows` has, among those asked for, and write the file."""
        rows = rows[(rows["start"] // DAY).isin(days)]
        kept = self.rows[~(self.rows["start"] // DAY).isin(rows["start"] // DAY)]
        self.rows = pd.concat([kept, rows]).sort_values("start", ignore_index=True)
        self.asked |= dict.fromkeys(days, now)
        saved = self.rows.copy()
        saved.attrs["asked"] = list(self.asked.items())
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=self.path.parent) as folder:
                saved.to_parquet(written := Path(folder, self.path.name))
                written.replace(self.path)
        except OSError as error:
            self.fault = error.strerror or str(error)
