"""What was measured, and how much of it could be compared."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import error_plots, scales
from vgi_api.formatting import day, listed, shortened
from vgi_api.pages.blocks import Block, Heading, Paragraph, Plot, Table
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.sections.network import filling, surface
from vgi_api.translation import t
from vgi_solar.clock import describe_step

_REMOVALS = {
    "removed_night": "At night",
    "removed_no_estimate": "No estimate",
    "removed_unreliable": "Estimate not observed",
    "removed_no_reading": "No reading",
}


def data(context: Context) -> Iterator[Block]:
    results = context.results
    yield Heading("Readings")
    holdings = pd.DataFrame([_holdings(context, network) for network in results.networks])
    if not results.paired:
        holdings = holdings.drop(columns=["With pairs", "Satellite"])
    elif results.reference != "satellite":
        holdings = holdings.drop(columns="Satellite")
    yield Table(
        holdings,
        "Each network's pairs, or its readings if it has no pairs. Dates are in UTC.",
    )
    if results.paired:
        stations = results.stations[results.stations["network"].isin(results.paired)]
        removed = stations.groupby("network")[["n", *_REMOVALS]].sum().reset_index()
        yield Table(
            removed.rename(columns={"network": "Network", "n": "Pairs", **_REMOVALS}),
            "The intervals that became pairs, and those left out, by the first rule they fail.",
        )
    yield from _histograms(context)
    yield from surface(context)
    yield from filling(context)


def _holdings(context: Context, network: str) -> dict[str, object]:
    stations, series = context.results.members(network), context.series[network]
    paired, step = stations[stations["n"] > 0], series.usual_step
    return {
        "Network": network,
        "Stations": len(stations),
        "With pairs": len(paired),
        "From": None if step is None else day(series.start),
        # An interval that ends at midnight belongs to the day before.
        "To": None if step is None else day(series.end - (step > 0)),
        "Usual interval": None if step is None else describe_step(step) if step else t("instant"),
        "Satellite": listed(sorted(set(paired["product"].dropna()))) or None,
    }


def _histograms(context: Context) -> Iterator[Block]:
    panels = []
    for network, series in context.series.items():
        both = {"Ground": series.ground, context.results.reference.capitalize(): series.satellite}
        if histograms := {name: histogram for name, histogram in both.items() if histogram.n}:
            edges = scales.bins(
                scales.union(map(scales.bulk, histograms.values())), series.ground.n
            )
            panels.append(
                error_plots.histogram_plot(shortened(network), "GHI, W/m²", histograms, edges)
            )
    if not panels:
        yield Paragraph("There are no readings taken in daylight.")
        return
    yield Plot(
        panels,
        "Global horizontal irradiance in daylight: that of the pairs, or of all readings where a "
        "network has no pairs. A box spans the quartiles; the line across it is the median.",
        "A histogram and a boxplot of irradiance.",
    )
