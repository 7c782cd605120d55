"""The page of `convert`: a series by day and solar hour."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.pages.blocks import Block, Plot, Table
from vgi_solar.frames import COMPONENTS


def hours_blocks(hours: pd.DataFrame) -> Iterator[Block]:
    names = list(hours.filter(COMPONENTS))
    date = hours["solar_time"].dt.floor("D")
    yield Plot(
        [_carpet(hours.assign(date=date), name) for name in names],
        caption="Blank is missing. A right clock keeps the light centred on 12:00 all year.",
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


def _carpet(hours: pd.DataFrame, name: str) -> Figure:
    grid = hours.assign(hour=hours["solar_time"].dt.hour).pivot(
        index="date", columns="hour", values=name
    )
    grid = grid.asfreq("D")
    days = np.append(grid.index, grid.index[-1] + pd.Timedelta(days=1))
    with figures.new("wide", height=2.3) as (figure, axes):
        mesh = axes.pcolormesh(pd.DatetimeIndex(days), np.arange(25) - 0.5, grid.T, vmin=0)
        axes.set(title=name.upper(), ylabel="True solar time", yticks=range(0, 24, 6))
        axes.grid(False)
        figure.colorbar(mesh, label="W/m²")
    return figure
