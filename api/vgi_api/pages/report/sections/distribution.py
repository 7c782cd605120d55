"""The shape of the relative error."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import error_plots, scales
from vgi_api.formatting import formatted, shortened
from vgi_api.pages.blocks import Block, Heading, Plot, Table
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.results import Results
from vgi_api.translation import t

_HEADINGS = {
    "network": "Network",
    "sample": "Sample",
    "n": "Pairs",
    "mean": "Mean, %",
    "median": "Median, %",
    "std": "SD, %",
    "rms_relative_error": "RMS, %",
    "skewness": "Skewness",
    "kurtosis": "Excess kurtosis",
    "lilliefors_d": "D",
    "lilliefors_p": "p",
}
# Where Lilliefors's table ends.
_LEAST_P = 0.001


def distribution(context: Context) -> Iterator[Block]:
    results = context.results
    if not results.paired:
        return
    yield Heading("Relative error")
    histograms = {name: series.valid_relative_error for name, series in context.series.items()}
    histograms = {name: histogram for name, histogram in histograms.items() if histogram.n}
    if histograms:
        moments = results.distributions.query("sample == 'valid'").set_index("network")
        edges = scales.shared_bins(histograms)
        yield Plot(
            [
                error_plots.against_normal(
                    shortened(name), histogram, edges[name], *moments.loc[name, ["mean", "std"]]
                )
                for name, histogram in histograms.items()
            ],
            "The relative error of valid pairs, with its kernel density, and the normal curve of "
            "the same mean and standard deviation.",
            "A histogram of the relative error under two smooth curves.",
        )
    yield _statistics(results)


def _statistics(results: Results) -> Table:
    rows = results.distributions.join(
        results.overall["rms_relative_error"], on=["network", "sample"]
    )
    rows["sample"] = rows["sample"].map(t)
    rows["lilliefors_p"] = [
        None
        if pd.isna(p)
        else f"≤ {formatted(_LEAST_P, 'g')}"
        if p <= _LEAST_P * 1.001
        else formatted(p, ".3f")
        for p in rows["lilliefors_p"]
    ]
    return Table(
        rows[list(_HEADINGS)].rename(columns=_HEADINGS),
        "Statistics of the relative error. On all pairs they are ruled by a low sun, when the "
        "ground value is near zero. D and p are Lilliefors's test: a p under 0.05 says that the "
        "errors are not normal.",
        {"Mean, %": "+,.1f", "Median, %": "+,.1f", "Skewness": ",.2f", "D": ".3f"},
    )
