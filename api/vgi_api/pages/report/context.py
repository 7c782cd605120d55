"""Everything that the sections are written from."""

from dataclasses import dataclass

import pandas as pd

from vgi_api.pages.report.network_results import MeanSurface
from vgi_api.pages.report.results import Results
from vgi_api.pages.report.series import SeriesSummary
from vgi_solar.jobs.weekly_ratios import WeeklyRatios
from vgi_solar.settings import Method


@dataclass(frozen=True)
class Context:
    results: Results
    series: dict[str, SeriesSummary]
    method: Method
    official: str | None
    # From `comparison.side_by_side`; None if there is nothing to compare.
    side_by_side: pd.DataFrame | None
    # The month of the hourly curves; None is all.
    month: str | None
    weekly: WeeklyRatios
    surface: MeanSurface | None
    # From `network_results.fill_changes`.
    fill_changes: pd.DataFrame
