"""The page of `convert`: a series by day and solar hour."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts.time_plots import calendar
from vgi_api.pages.blocks import Block, Plot, Table
from vgi_solar.clock import HOUR, to_seconds
from vgi_solar.frames import COMPONENTS


def hours_blocks(hours: pd.DataFrame) -> Iterator[Block]:
    """The page's contents, from the result of `vgi_solar.hourly`."""
    names = list(hours.filter(COMPONENTS))
    times = to_seconds(hours["solar_time"])
    date = hours["solar_time"].dt.floor("D")
    yield Plot(
        [
            calendar(name.upper(), times, hours[name], HOUR, time_label="True solar time")
            for name in names
        ],
        caption="Blank is missing. A correct clock keeps the light centred on 12:00 all year.",
        alt="Hourly means by date and true solar time.",
    )
    daily = hours[names].groupby(date).sum(min_count=24) / 1000
    months = daily.groupby(daily.index.strftime("%Y-%m"))
    table = (
        months.mean().rename(columns=str.upper).assign(**{"Whole days": months.count().min(axis=1)})
    )
    yield Table(
        table.reset_index(names="Month"),
        caption="The mean daily total in kWh/m², over the days that have every hour.",
        formats=dict.fromkeys(map(str.upper, names), ".2f"),
    )
