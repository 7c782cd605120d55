"""The errors, their fences, and what each filter does."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import error_plots, scales
from vgi_api.formatting import shortened
from vgi_api.pages.blocks import Block, Heading, Paragraph, Plot, Table
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.results import Results
from vgi_api.translation import t

# Kind of error: its field in `SeriesSummary`, its name and its unit.
KINDS = {
    "absolute": ("error", "Error", "W/m²"),
    "relative": ("relative_error", "Relative error", "%"),
}
_FENCE_HEADINGS = {
    "n": "Pairs",
    "lower": "Lower fence",
    "q1": "Q1",
    "median": "Median",
    "q3": "Q3",
    "upper": "Upper fence",
    "n_mild": "Mild outliers",
    "n_extreme": "Extreme outliers",
}


def outliers(context: Context) -> Iterator[Block]:
    results = context.results
    if not results.paired:
        return
    yield Heading("Errors and outliers")
    yield Paragraph(
        t(
            "The error is {reference} minus ground, and the relative error is that in "
            "per cent of the ground value. A network's fences stand 1.5 interquartile "
            "ranges (IQR) beyond its quartiles. A pair outside them is an outlier: mild "
            "up to 3 IQR, and extreme beyond. Both errors are tested over the whole "
            "period and within each month, and a pair that passes all four tests is "
            "valid.",
            reference=t(results.reference),
        )
    )
    overall = results.fences[results.fences["month"].isna()]
    for kind, (_, name, unit) in KINDS.items():
        yield from _histograms(context, kind)
        fences = overall[overall["error_kind"] == kind]
        yield Table(
            fence_frame(fences, "network"),
            t(
                "Fences of the {name} over the whole period, in {unit}. The appendix has "
                "each month's.",
                name=t(name.lower()),
                unit=unit,
            ),
        )
    yield _tests(results)

    yield Heading("What each filter removes", 3)
    for network in results.paired:
        stages = context.series[network].stages
        most = max(scatter.counts.max() for scatter in stages.values())
        yield Plot(
            [
                error_plots.density(stage, scatter, most, results.reference)
                for stage, scatter in stages.items()
            ],
            t(
                "The pairs of {network} before the filters, after each, and after both, "
                "counted in squares of 10 W/m². On the dashed line, ground and {reference} "
                "agree.",
                network=network,
                reference=t(results.reference),
            ),
            t(
                "A density scatter of ground against {reference} for {network}.",
                reference=t(results.reference),
                network=network,
            ),
        )


def fence_frame(fences: pd.DataFrame, by: str) -> pd.DataFrame:
    """Rows of `fences` under readable headings, led by the column `by`."""
    frame = fences[[by, *_FENCE_HEADINGS]].rename(columns={by: by.capitalize(), **_FENCE_HEADINGS})
    beyond = (fences["n_mild"] + fences["n_extreme"]).astype(float)
    return frame.assign(**{"Outliers, %": 100 * beyond / fences["n"].astype(float)})


def _histograms(context: Context, kind: str) -> Iterator[Plot]:
    field, name, unit = KINDS[kind]
    histograms = {network: getattr(series, field) for network, series in context.series.items()}
    histograms = {network: histogram for network, histogram in histograms.items() if histogram.n}
    if histograms:
        edges = scales.shared_bins(histograms)
        yield Plot(
            [
                error_plots.histogram_plot(
                    shortened(network), f"{name}, {unit}", {name: histogram}, edges[network]
                )
                for network, histogram in histograms.items()
            ],
            t(
                "The {name} of all pairs. The marks beyond the whiskers are outliers.",
                name=t(name.lower()),
            ),
            t("A histogram and a boxplot of the {name}.", name=t(name.lower())),
        )


def _tests(results: Results) -> Table:
    fences = results.fences.assign(
        beyond=results.fences["n_mild"] + results.fences["n_extreme"],
        monthly=results.fences["month"].notna(),
    )
    sums = fences.groupby(["network", "error_kind", "monthly"])[["n", "beyond"]].sum()
    rows = []
    for network in results.paired:
        total, own = results.score(network, "all", "n"), sums.loc[network]
        valid = results.overall["n"].get((network, "valid"), 0)
        counts = {
            f"{KINDS[kind][1]}{', by month' if monthly else ''}": beyond
            for (kind, monthly), beyond in own["beyond"].items()
        }
        counts |= {"Ground at 0 or less": total - own["n"]["relative", False], "Any": total - valid}
        rows.append({"Network": network} | {k: 100 * n / total for k, n in counts.items()})
    return Table(
        pd.DataFrame(rows),
        "The share of pairs, in %, that fails each test. Where the ground is not above zero there "
        "is no relative error, and the pair is not valid.",
    )
