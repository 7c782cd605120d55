"""The network as a whole: its stations week by week, the irradiance between them, and filling."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import figures, network_plots
from vgi_api.formatting import day_in_words, shortened
from vgi_api.pages.blocks import Block, Heading, Notice, Paragraph, Plot, Table
from vgi_api.pages.report.context import Context
from vgi_api.translation import t

_SHARES = {
    "as_read": "As read, %",
    "corrected": "Corrected, %",
    "estimated": "Estimated, %",
    "empty": "Empty, %",
}
_MOST_CHANGED = 20


def weeks(context: Context) -> Iterator[Block]:
    if len(context.weekly.stations) < 2 or context.weekly.weeks.size < 2:
        return
    yield Heading("Week by week", 3)
    yield Plot(
        network_plots.stations_by_weeks(context.weekly),
        t(
            "Each station's weekly total against that of the {reference}. Neighbouring stations "
            "are in neighbouring rows, so a fault is a run along one row, and a regional event is "
            "a block of several. Grey has too few pairs.",
            reference=t(context.results.reference),
        ),
        "A heat map with stations down and weeks across.",
    )


def surface(context: Context) -> Iterator[Block]:
    if (mean := context.surface) is None:
        return
    panels = (("Mean GHI", mean.ghi, figures.DENSITY), ("Uncertainty", mean.uncertainty, "Purples"))
    yield Heading("Irradiance between the stations", 3)
    yield Plot(
        [
            network_plots.surface_map(t(title), mean.grid, values, mean.stations, scale)
            for title, values, scale in panels
        ],
        t(
            "The network estimate from {first} to {last}, over day and night. The uncertainty is "
            "half the width of one day's 90 % interval. The dots are stations.",
            first=day_in_words(mean.start),
            last=day_in_words(mean.end - 1),
        ),
        "A map of the estimated irradiance.",
    )


def filling(context: Context) -> Iterator[Block]:
    stations = context.fill_changes
    if stations.empty:
        return
    yield Heading("What filling changed", 3)
    if context.results.state.is_fill_stale:
        yield Notice(
            "The data have changed since they were filled. To renew that, run vgi-solar run."
        )
    yield Paragraph(
        "The filled series keeps sound readings as they are, corrects those with a known fault, "
        "and estimates the missing and rejected ones. Shares are of the values in daylight."
    )
    by_network = stations.groupby("network", as_index=False).sum(numeric_only=True)
    yield Table(
        _changes(by_network, {"Network": by_network["network"]}).drop(
            columns=["As read, kWh/m²", "Filled, kWh/m²"]
        ),
        "Where each network's filled values come from, and the change in its total.",
        {"Change, %": "+,.1f"},
    )
    changed = stations.assign(size=(stations["kwh_filled"] - stations["kwh_as_read"]).abs())
    changed = changed.query("corrected + estimated > 0").nlargest(_MOST_CHANGED, "size")
    if len(changed):
        yield Table(
            _changes(changed, {"Station": changed["name"].map(shortened)}),
            "The stations whose totals changed most. A total as read lacks its gaps.",
            {"Change, %": "+,.1f"},
        )


def _changes(rows: pd.DataFrame, names: dict[str, pd.Series]) -> pd.DataFrame:
    counts, as_read = rows[list(_SHARES)], rows["kwh_as_read"]
    shares = 100 * counts.div(counts.sum(axis=1).clip(lower=1), axis=0).rename(columns=_SHARES)
    totals = {
        "As read, kWh/m²": as_read,
        "Filled, kWh/m²": rows["kwh_filled"],
        "Change, %": 100 * (rows["kwh_filled"] / as_read.where(as_read > 0) - 1),
    }
    return pd.DataFrame(names | dict(shares.items()) | totals)
