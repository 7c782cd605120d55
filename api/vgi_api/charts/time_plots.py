"""One station's values against time: a calendar of many days, and the curves of one day."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from vgi_api.charts import figures
from vgi_solar.clock import DAY, HOUR, MINUTE, Seconds, to_datetimes

COMPONENT_COLOURS = {"ghi": figures.BLUE, "dni": figures.ORANGE, "dhi": figures.GREEN}
LOCAL_MEAN_TIME = "Local mean time"
# A page has no room for finer rows.
_FINEST_CELL_S = 10 * MINUTE


def local_mean_time(seconds: Seconds, lon: float) -> Seconds:
    """Unix seconds moved to the mean solar time of a longitude [°]."""
    return seconds + round(lon * DAY / 360)


def calendar(
    title: str,
    times: Seconds,
    values: ArrayLike,
    step_s: int,
    classes: Mapping[str, str] | None = None,
    time_label: str = LOCAL_MEAN_TIME,
) -> Figure:
    """Values by date and time of day. A cell that holds several values shows the largest.

    Parameters
    ----------
    times
        The middle of each value's interval, in seconds since 1970 on the clock to be shown.
    values
        Irradiance [W/m²], or positions in `classes`. NaN is left blank.
    step_s
        The usual time between values, in seconds.
    classes
        The colour of each class, by its label in the legend.
    """
    values, cell_s = np.asarray(values, float), max(step_s, _FINEST_CELL_S)
    day, clock = np.divmod(times, DAY)
    # Intervals centred on whole steps, such as solar hours, get cells centred there too.
    offset_s = cell_s // 2 if cell_s == step_s and not (clock % cell_s).any() else 0
    # A long gap is one blank column, so that a stray date costs no memory.
    days = np.union1d(day, day + 1)
    grid = np.full((-(-DAY // cell_s), days.size - 1), np.nan)
    np.fmax.at(grid, (clock // cell_s, np.searchsorted(days, day)), values)
    hours = (np.arange(len(grid) + 1) * cell_s - offset_s) / HOUR

    with figures.new("wide", height=2.3) as (figure, axes):
        mesh = axes.pcolormesh(to_datetimes(days * DAY), hours, grid, vmin=0)
        axes.set(title=title, ylabel=time_label, yticks=range(0, 25, 6), ylim=(0, 24))
        axes.grid(False)
        if classes is None:
            figure.colorbar(mesh, label="W/m²")
        else:
            mesh.set(cmap=ListedColormap(list(classes.values())), clim=(0, len(classes)))
            keys = [
                Patch(color=colour, label=label)
                for position, (label, colour) in enumerate(classes.items())
                if position in values
            ]
            figure.legend(handles=keys, loc="outside lower center", ncols=max(len(keys), 1))
    return figure


@contextmanager
def day_plot(
    title: str, time_label: str = LOCAL_MEAN_TIME, label: str = "W/m²"
) -> Iterator[tuple[Figure, Axes]]:
    """A figure for one day's irradiance, to draw on against hours since midnight.

    The legend, of whatever was drawn with a label, is added when the block ends.
    """
    with figures.new() as (figure, axes):
        yield figure, axes
        axes.set(title=title, xlabel=time_label, ylabel=label)
        axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 3, 6, 10], integer=True))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda hour, _: f"{hour % 24:02g}"))
        figure.legend(loc="outside lower center", ncols=5, columnspacing=0.8, handlelength=1)
