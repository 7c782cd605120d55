"""The page of `clearsky compare`: rankings, target diagrams, scatter plots and daily curves."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from vgi_api.charts import figures
from vgi_api.charts.time_plots import day_plot
from vgi_api.pages.blocks import Block, Bullets, Heading, Paragraph, Plot, Table
from vgi_solar.clearsky.compare import FORMATS, ClearSkyComparison, ranking
from vgi_solar.clearsky.input_timing import INPUT_TIMINGS
from vgi_solar.clock import DAY, HOUR, to_seconds
from vgi_solar.sky.models import MODELS

# Colour and marker. The two that learn from the station are hollow.
_STYLES = {
    **{
        name: {"color": colour, "marker": marker}
        for name, colour, marker in zip(MODELS, figures.PALETTE[::-1], figures.MARKERS, strict=True)
    },
    "gter": {"color": figures.RED, "marker": "s", "markerfacecolor": "none"},
    "adapted": {"color": figures.BLACK, "marker": "o", "markerfacecolor": "none"},
}
_SCATTER_BINS = 80
# More points than a daily curve can show.
_CURVE_POINTS = 600


def blocks(comparison: ClearSkyComparison) -> Iterator[Block]:
    """The page's contents: the best models, then a section for each component."""
    scores = comparison.scores
    components = scores["component"].unique()
    chosen = scores[scores["feed"] == comparison.feed]
    for component, rows in chosen.groupby("component", sort=False):
        yield Paragraph(_best_models(rows), lead=f"{component.upper()}.")
    yield Bullets(comparison.notes)
    if scores["feed"].nunique() > 1:
        yield Paragraph(
            f"The models are ranked and plotted with {INPUT_TIMINGS[comparison.feed].description}. "
            "Every feed but the nearest is a forecast, which sees nothing later than its sample:"
        )
        yield Bullets([f"{name}: {meaning}." for name, (_, meaning) in INPUT_TIMINGS.items()])
    for component in components:
        yield from _section(comparison, component)


def _best_models(ranked: pd.DataFrame) -> str:
    best, physical = ranked.iloc[0], ranked[ranked["model"].isin(MODELS)].iloc[0]
    text = f"{best['model']} fits best, with an nRMSE of {best['nrmse']:.1f} %."
    if best["model"] == physical["model"]:
        return text
    return f"{text} The best physical model is {physical['model']}, with {physical['nrmse']:.1f} %."


def _section(comparison: ClearSkyComparison, component: str) -> Iterator[Block]:
    name = component.upper()
    scores = comparison.scores[comparison.scores["component"] == component].dropna(subset="nrmse")
    ranked = list(scores.loc[scores["feed"] == comparison.feed, "model"])
    feeds = scores.groupby("feed", sort=False)
    others = "; the last columns are the nRMSE under the other feeds" if len(feeds) > 1 else ""
    radii = MaxNLocator(4).tick_values(0, max(1.05 * scores["nrmse"].max(), 0.1))[1:]
    yield Heading(name)
    yield Table(
        ranking(comparison, component),
        f"{name}, model minus measured, in % of the measured mean{others}.",
        FORMATS,
    )
    yield Plot(
        [_target(rows, f"{name}, {feed}" if others else name, radii) for feed, rows in feeds],
        "Target diagram. The distance from the centre is the nRMSE. A model above the centre is "
        "too high, and one to the right varies more than the measurements.",
        "Each model's bias against its unbiased error.",
    )
    yield Plot(
        _scatter(comparison.samples, component, ranked),
        f"Modelled against measured {name} over the clear samples, best first. Yellow is where "
        "most samples lie, and the line is a perfect match.",
        "A scatter plot for each model.",
    )
    shown = list(dict.fromkeys([*ranked[:2], "rest2", *({"gter"} & set(ranked))]))
    yield Plot(
        [_day(rows, date, component, shown) for date, rows in comparison.days.groupby("date")],
        "The clearest day of each third of the record. The grey band spans the eight physical "
        "models; pale dots are samples that were not taken as clear.",
        f"Measured and modelled {name} through the day.",
    )


def _target(scores: pd.DataFrame, title: str, radii: Sequence[float]) -> Figure:
    with figures.new("half", height=2.4) as (figure, axes):
        for radius in radii:
            axes.add_patch(Circle((0, 0), radius, fill=False, color="#cccccc", linewidth=0.6))
        axes.axhline(0, color=figures.GREY, linewidth=0.6)
        axes.axvline(0, color=figures.GREY, linewidth=0.6)
        for row in scores.itertuples():
            across = np.copysign(row.nurmse, row.nsd_difference)
            axes.plot(across, row.nmbe, ls="", ms=5, label=row.model, **_STYLES[row.model])
        reach = (-1.02 * radii[-1], 1.02 * radii[-1])
        axes.set(xlim=reach, ylim=reach, aspect="equal", title=title)
        axes.set(xlabel="Signed nURMSE, %", ylabel="nMBE, %")
        axes.grid(False)
        figure.legend(loc="outside right center", handletextpad=0, borderaxespad=0)
    return figure


def _scatter(samples: pd.DataFrame, component: str, models: list[str]) -> Figure:
    """Modelled against measured, as counts, since a year of points would hide one another."""
    columns = [component, *(f"{model}_{component}" for model in models)]
    top = 1.05 * samples[columns].quantile(0.999).max()
    edges = np.linspace(0, top, _SCATTER_BINS + 1)
    with figures.new("wide", 3.5, nrows=2, ncols=5, sharex=True, sharey=True) as (figure, grid):
        for axes, model, column in zip(grid.flat, models, columns[1:], strict=False):
            counts = np.histogram2d(samples[column], samples[component], edges)[0]
            norm = LogNorm(1, max(counts.max(), 2))
            axes.pcolormesh(edges, edges, np.ma.masked_equal(counts, 0), norm=norm)
            axes.axline((0, 0), slope=1, color=figures.RED, linewidth=0.5)
            axes.set(title=model, aspect="equal")
        for axes in grid.flat[len(models) :]:
            axes.set_visible(False)
        figure.supxlabel(f"Measured {component.upper()}, W/m²", fontsize="medium")
        figure.supylabel("Modelled, W/m²", fontsize="medium")
    return figure


def _day(rows: pd.DataFrame, date: str, component: str, models: list[str]) -> Figure:
    rows = rows.iloc[:: len(rows) // _CURVE_POINTS + 1]
    middle = (to_seconds(rows["start"]) + to_seconds(rows["end"])) // 2
    time = (middle - middle[0] // DAY * DAY) / HOUR
    physical = rows[[f"{model}_{component}" for model in MODELS]]
    with day_plot(date, "Time, UTC", f"{component.upper()}, W/m²") as (figure, axes):
        axes.fill_between(time, physical.min(axis=1), physical.max(axis=1), color="#e3e3e3", lw=0)
        dots: dict[str, Any] = {"ls": "", "marker": ".", "color": figures.GREEN}
        axes.plot(time, rows[component].mask(rows["clear"]), alpha=0.25, **dots)
        axes.plot(time, rows[component].where(rows["clear"]), label="measured", **dots)
        colours = (figures.BLACK, figures.ORANGE, figures.BLUE, figures.PURPLE)
        for model, colour in zip(models, colours, strict=False):
            if (values := rows[f"{model}_{component}"]).notna().any():
                axes.plot(time, values, color=colour, linewidth=0.9, label=model)
    return figure
