"""What a satellite source offers, and how to ask it."""

import datetime as dt
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from vgi_scrapers.records import day_number
from vgi_scrapers.run.context import Run
from vgi_scrapers.settings import Box
from vgi_solar.clock import DAY

# With no value in this many days, a place is taken to be outside a land-only data set's mask.
_AT_SEA_AFTER_DAYS = 7


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """One satellite's estimates: where, since when, how fine and how late."""

    name: str
    coverage: tuple[Box, ...]
    since: dt.date
    step_s: int
    # From the end of an interval until the service has its estimate.
    delay_s: int
    is_land_only: bool = False

    @property
    def intervals_per_day(self) -> int:
        return DAY // self.step_s

    def covers(self, lat: float, lon: float) -> bool:
        return any(box.holds(lat, lon) for box in self.coverage)

    def has_begun(self, day: int) -> bool:
        return day_number(self.since) <= day

    def last_whole_day(self, now: int) -> int:
        """The latest UTC day, counted from 1970, that the service should have in full."""
        return (now - self.delay_s) // DAY - 1

    def shows_sea(self, request: "Request", rows: pd.DataFrame) -> bool:
        """Whether the rows that a request gave mean that this data set never has the place."""
        n_days = request.last - request.first + 1
        return self.is_land_only and rows.empty and n_days >= _AT_SEA_AFTER_DAYS


@dataclass(frozen=True)
class Request:
    """A place, and its first and last UTC day, counted from 1970."""

    dataset: Dataset
    lat: float
    lon: float
    first: int
    last: int


@dataclass(frozen=True, kw_only=True)
class Imagery:
    """A satellite source's data sets and requests."""

    # Given the source's settings, its data sets, with the preferred first.
    datasets: Callable[[Any], tuple[Dataset, ...]]
    # The pixel or grid cell of a latitude and longitude. Its stations share a request.
    cell_at: Callable[[float, float], str]
    longest_request_days: int
    # Gives `start` and `end` in Unix seconds, `ghi` [W/m²] and `reliability`, with no NaN.
    fetch: Callable[[Run[Any], Request], pd.DataFrame]

    def datasets_at(self, settings: Any, lat: float, lon: float) -> list[Dataset]:
        return [dataset for dataset in self.datasets(settings) if dataset.covers(lat, lon)]

    def next_request(
        self, datasets: list[Dataset], lat: float, lon: float, days: Collection[int]
    ) -> Request:
        """The request for the earliest of the days, and as many more as it can span."""
        first = min(days)
        dataset = dataset_on(datasets, first)
        assert dataset, "only days that a data set has are asked for"
        span = range(first, first + self.longest_request_days)
        last = max(day for day in span if day in days and dataset_on(datasets, day) is dataset)
        return Request(dataset, lat, lon, first, last)


def dataset_on(datasets: list[Dataset], day: int) -> Dataset | None:
    """The preferred data set among those that had begun by a day."""
    return next((dataset for dataset in datasets if dataset.has_begun(day)), None)


def with_sea(datasets: list[Dataset]) -> list[Dataset]:
    """Those that have estimates over the sea; if none has, the others are all there is to ask."""
    return [dataset for dataset in datasets if not dataset.is_land_only] or datasets
