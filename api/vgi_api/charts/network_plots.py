"""The report's pictures of a whole network: the surface, and stations by weeks."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.charts.maps import View, base_map
from vgi_api.formatting import day, shortened
from vgi_solar.clock import Floats
from vgi_solar.jobs.weekly_ratios import WeeklyRatios
from vgi_solar.network.grid import Grid

_NAMED_STATIONS, _WEEK_LABELS = 60, 8
# In per cent. A sound station stays within a third of this, week after week.
_LARGEST_DEPARTURE = 30


def surface_map(
    title: str, grid: Grid, values: Floats, stations: pd.DataFrame, scale: str
) -> Figure:
    """A table of the grid's cells [W/m²] under the outlines, in the colour map `scale`."""
    view = View.around(stations)
    west, south, east, north = grid.bounds
    left = view.x(pd.Series([(west + east) / 2]))[0] - (east - west) / 2
    with base_map(view, "half", is_filled=False) as (figure, axes):
        extent = (left, left + east - west, south, north)
        aspect = axes.get_aspect()
        image = axes.imshow(values, scale, extent=extent, aspect=aspect, interpolation="none")
        image.set_zorder(0.4)
        axes.scatter(
            view.x(stations["lon"]), stations["lat"], 5, "white", edgecolors=figures.BLACK, lw=0.4
        )
        axes.set(title=title, xlim=(view.west, view.east), ylim=(view.south, view.north))
        figure.colorbar(image, axes.inset_axes((1.03, 0, 0.04, 1)), label="W/m²")
    return figure


def stations_by_weeks(table: WeeklyRatios) -> Figure:
    """Each station's weekly departure from its reference, with neighbours in adjacent rows."""
    count = len(table.stations)
    with figures.new("wide", height=min(1.3 + 0.12 * count, 8.5)) as (figure, axes):
        image = axes.imshow(
            100 * (table.ratios - 1),
            # Reversed, so that a station that reads low has the colour of a positive bias.
            figures.DIVERGING.reversed().with_extremes(bad="#c8c8c8"),
            vmin=-_LARGEST_DEPARTURE,
            vmax=_LARGEST_DEPARTURE,
            aspect="auto",
            interpolation="none",
        )
        columns = np.arange(0, table.weeks.size, -(-table.weeks.size // _WEEK_LABELS))
        axes.set_xticks(columns, [day(monday) for monday in table.weeks[columns]], fontsize=7)
        rows = np.arange(0, count, -(-count // _NAMED_STATIONS))
        axes.set_yticks(rows, table.stations["name"].iloc[rows].map(shortened), fontsize=6.5)
        axes.set_xlabel("Week, from its Monday")
        axes.grid(False)
        figure.colorbar(image, label="Station above its reference, %", extend="both", aspect=30)
    return figure
