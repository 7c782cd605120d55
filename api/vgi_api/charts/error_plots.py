"""The report's charts of irradiance and errors. Each function returns one figure."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from scipy import stats

from vgi_api.charts import figures
from vgi_api.charts.histogram import DENSITY_EDGES, Box, Histogram, Scatter
from vgi_api.charts.scales import WIDEST_IQR, Span
from vgi_api.formatting import formatted, percent, shortened
from vgi_api.translation import t
from vgi_solar.clock import Floats
from vgi_solar.store.layers import themes

_NOTE: dict[str, Any] = {"fontsize": 7, "color": "#444444", "va": "top"}
_MONTH_LABELS = 12


def histogram_plot(
    title: str, label: str, histograms: Mapping[str, Histogram], edges: Floats
) -> Figure:
    """Histograms above their boxplots. The first is filled and the second outlined."""
    ratios = [6, len(histograms)]
    with figures.new(nrows=2, sharex=True, height_ratios=ratios) as (figure, (bars, boxes)):
        colours = (figures.GROUND, figures.SATELLITE)
        for row, (name, histogram) in enumerate(histograms.items()):
            style = {"linewidth": 1.3} if row else {"fill": True, "alpha": 0.75}
            bars.stairs(histogram.percent_in(edges), edges, color=colours[row], label=name, **style)
            _boxplot(boxes, histogram, -row, edges, colours[row])
        bars.set(title=title, ylabel="Share, %", xlim=edges[[0, -1]])
        bars.set_ylim(0, 1.22 * bars.get_ylim()[1])
        boxes.set(xlabel=label, yticks=[], ylim=(0.4 - len(histograms), 0.6))
        boxes.spines["left"].set_visible(False)
        if len(histograms) > 1:
            bars.legend(loc="upper right")
        _note_overflow(bars, next(iter(histograms.values())), edges)
    return figure


def _boxplot(axes: Axes, histogram: Histogram, place: int, edges: Floats, colour: str) -> None:
    box = histogram.box()
    axes.bxp(
        [_as_statistics(box)],
        [place],
        widths=0.7,
        showfliers=False,
        orientation="horizontal",
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": colour, "alpha": 0.75, "linewidth": 0.6},
        medianprops={"color": figures.BLACK},
    )
    # Bin the outliers, so that millions of them take at most 150 marks.
    beyond = histogram.values[
        (histogram.values < box.low_whisker) | (histogram.values > box.high_whisker)
    ]
    counts, places = np.histogram(beyond, 150, (edges[0], edges[-1]))
    marks = ((places[:-1] + places[1:]) / 2)[counts > 0]
    axes.plot(marks, np.full(marks.size, place), "|", color=figures.FLAGGED, markeredgewidth=0.6)


def _as_statistics(box: Box) -> dict[str, float]:
    whiskers = {"whislo": box.low_whisker, "whishi": box.high_whisker}
    return {"q1": box.q1, "med": box.median, "q3": box.q3, **whiskers}


def _note_overflow(axes: Axes, histogram: Histogram, edges: Floats) -> None:
    note = f"n = {formatted(histogram.n)}"
    if histogram.values[0] < edges[0] or histogram.values[-1] > edges[-1]:
        low, high = (formatted(value, ",.0f") for value in histogram.values[[0, -1]])
        outside = 100 - histogram.percent_in(edges).sum()
        note += t(
            ", from {low} to {high}\n{share} off the axis",
            low=low,
            high=high,
            share=_share(outside),
        )
    axes.text(0.02, 0.99, note, transform=axes.transAxes, **_NOTE)


def _share(value: float) -> str:
    return percent(value) if value >= 0.05 else t("under {value}", value=percent(0.1))


def density(title: str, scatter: Scatter, most: float, reference: str = "satellite") -> Figure:
    """Ground against its `reference`, as counts on a grid.

    `most` is the count that gets the top colour.
    """
    with figures.new(height=2.8) as (figure, axes):
        counts = np.ma.masked_equal(scatter.counts, 0)
        scale = LogNorm(1, max(most, 10))
        ends = DENSITY_EDGES[0], DENSITY_EDGES[-1]
        image = axes.imshow(
            counts, norm=scale, origin="lower", extent=(*ends, *ends), interpolation="none"
        )
        axes.axline((0, 0), slope=1, color=figures.BLACK, linewidth=0.6, linestyle="--")
        axes.set_title(title, pad=15)
        axes.set(xlabel=f"{reference.capitalize()}, W/m²", ylabel="Ground, W/m²")
        axes.set(xticks=DENSITY_EDGES[::40], yticks=DENSITY_EDGES[::40])
        axes.grid(False)
        figure.colorbar(image, axes.inset_axes((1.04, 0, 0.045, 1)), label="Pairs")
        mbe, rmse = formatted(scatter.mbe, "+,.1f"), formatted(scatter.rmse)
        scores = f"n = {formatted(scatter.n)}; MBE {mbe}, RMSE {rmse} W/m²"
        axes.text(0, 1.07, scores, transform=axes.transAxes, in_layout=False, **_NOTE)
        if off := scatter.n - scatter.counts.sum():
            note = t("{share} off the axes", share=_share(100 * off / scatter.n))
            axes.text(0.99, 0.07, note, transform=axes.transAxes, ha="right", **_NOTE)
    return figure


def against_normal(
    title: str, histogram: Histogram, edges: Floats, mean: float, std: float
) -> Figure:
    """A histogram of relative errors [%], with its kernel density and a normal curve."""
    with figures.new() as (figure, axes):
        width = edges[1] - edges[0]
        axes.stairs(
            histogram.percent_in(edges) / width, edges, fill=True, color=figures.SKY, alpha=0.6
        )
        if std > 0:
            x = np.linspace(edges[0], edges[-1], 200)
            # Silverman's rule of thumb, but at least half a bin, or the line would hide the bars.
            bandwidth = max(1.06 * std * histogram.n**-0.2, width / 2)
            kernel = [
                stats.norm.pdf(at, histogram.values, bandwidth) @ histogram.counts for at in x
            ]
            axes.plot(x, 100 * np.array(kernel) / histogram.n, color=figures.BLUE, label="Kernel")
            normal = 100 * stats.norm.pdf(x, mean, std)
            axes.plot(x, normal, color=figures.BLACK, linestyle="--", linewidth=1, label="Normal")
            axes.legend(loc="upper right")
        axes.set(title=title, xlabel="Relative error, %", ylabel="Density, % per point")
        axes.set(xlim=edges[[0, -1]], ylim=(0, 1.2 * axes.get_ylim()[1]))
        _note_overflow(axes, histogram, edges)
    return figure


def hourly_curves(
    title: str,
    label: str,
    curves: pd.DataFrame,
    styles: Mapping[str, int],
    limits: Span,
    is_sparse: pd.DataFrame | None = None,
) -> Figure:
    """Curves of a score against the hour in UTC.

    `curves` has a row per hour and a column per curve, and `styles` gives each column's position in
    the palette. `is_sparse`, of the same shape, marks the points to draw hollow.
    """
    hours = daylight_order(curves.index)
    with figures.new(height=3.1) as (figure, axes):
        axes.axhline(0, color=figures.GREY, linewidth=0.8)
        lines = []
        for name, values in curves.reindex(hours).items():
            style = {
                "color": figures.PALETTE[styles[name]],
                "marker": figures.MARKERS[styles[name]],
            }
            lines += axes.plot(values.to_numpy(float), markersize=2.8, linewidth=1, **style)
            if is_sparse is not None:
                sparse = values.where(is_sparse[name].reindex(hours, fill_value=False))
                axes.plot(sparse.to_numpy(float), ls="", ms=4, mfc="white", mew=0.8, **style)
        _label_hours(axes, hours)
        axes.set(title=title, ylabel=label, ylim=limits)
        columns = 4 if max(map(len, curves.columns)) < 6 else 2
        figure.legend(lines, curves.columns, loc="outside lower center", ncols=columns)
    return figure


def daylight_order(hours: Iterable[int]) -> list[int]:
    """The hours from dawn to dusk, in that order even where daylight spans midnight UTC."""
    present = np.array(sorted(set(hours)))
    gaps = (present - np.roll(present, 1) - 1) % 24
    return [int(present[gaps.argmax()] + step) % 24 for step in range(24 - gaps.max())]


def _label_hours(axes: Axes, hours: Sequence[int]) -> None:
    every = 1 + len(hours) // 9
    axes.set_xticks(range(0, len(hours), every), [f"{hour:02}" for hour in hours[::every]])
    axes.set_xlabel("Hour, UTC")


def month_by_hour(title: str, label: str, values: pd.DataFrame, limit: float) -> Figure:
    """A heat map from −`limit` to `limit`. `values` has a row per month and a column per hour."""
    hours = daylight_order(values.columns)
    months = pd.period_range(values.index.min(), values.index.max(), freq="M").astype(str)
    grid = values.reindex(index=months, columns=hours).to_numpy(float)
    with figures.new(height=min(1.7 + 0.08 * len(months), 3.6)) as (figure, axes):
        colours = figures.DIVERGING.with_extremes(bad="#c8c8c8")
        image = axes.imshow(
            grid, colours, vmin=-limit, vmax=limit, aspect="auto", interpolation="none"
        )
        _label_hours(axes, hours)
        every = -(-len(months) // _MONTH_LABELS)
        axes.set_yticks(range(0, len(months), every), months[::every])
        axes.set_title(title)
        axes.grid(False)
        figure.colorbar(image, label=label, extend="both", aspect=12)
    return figure


def stations_by_network(
    label: str, stations: pd.DataFrame, score: str, colours: Sequence[str]
) -> Figure:
    """A dot for each station in its network's row, and a bar at the row's median."""
    networks = sorted(set(stations["network"]), reverse=True)
    values = stations[score]
    q1, q3 = values.quantile([0.25, 0.75])
    # Clip the axis, so that one station in the wrong unit does not squeeze the rest together.
    reach = max(WIDEST_IQR * (q3 - q1), 25)
    rows = stations["network"].map(networks.index).to_numpy()
    medians = values.groupby(rows).median()
    shown = values.clip(min(q1, medians.min()) - reach, max(q3, medians.max()) + reach)
    heights = rows + np.random.default_rng(0).uniform(-0.27, 0.27, len(rows))

    with figures.new(height=1.0 + 0.5 * len(networks)) as (figure, axes):
        axes.axvline(0, color=figures.GREY, linewidth=0.8)
        sides = np.sign(values - shown).to_numpy()
        for side, marker in ((0, "o"), (-1, "<"), (1, ">")):
            here = sides == side
            fills = np.array(colours)[here].tolist()
            style = {"edgecolors": themes.OUTLINE, "linewidths": 0.3, "marker": marker}
            axes.scatter(shown[here], heights[here], 30 if side else 16, fills or None, **style)
        axes.vlines(medians, medians.index - 0.4, medians.index + 0.4, figures.BLACK)
        axes.set_yticks(range(len(networks)), [shortened(name, 16) for name in networks])
        axes.set(title=label, ylim=(-0.6, len(networks) - 0.4))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: formatted(x, ",g")))
        axes.grid(False, axis="y")
    return figure
