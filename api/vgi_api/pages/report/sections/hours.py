"""How the error varies through the day, for each network and each area."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import error_plots, figures, scales
from vgi_api.formatting import shortened
from vgi_api.pages.blocks import Block, Heading, Paragraph, Plot, Table
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.sections.areas import GROUPINGS, in_order
from vgi_api.translation import t

_CURVE = "mean_relative_error"
_CURVE_LABEL = "Mean relative error, %"
# As many as can be told apart by colour.
_CURVES = len(figures.PALETTE)
# Relative errors spread by 10 % or so, which leaves the mean of this many uncertain by 2 points.
_FEW_PAIRS = 25


def hours(context: Context) -> Iterator[Block]:
    if not context.results.paired:
        return
    period = context.month or t("all months")
    yield Heading("Errors through the day")
    yield from _networks(context, period)
    yield from _months(context)
    curves, plain = context.results.area_curves.dropna(subset=_CURVE), []
    for group_by, noun in GROUPINGS.items():
        rows = curves[curves["group_by"] == group_by]
        if rows.groupby("network")["group_id"].nunique().gt(1).any():
            yield Heading(t("By {noun}", noun=t(noun)), 3)
            yield from _areas(context, _with_most_pairs(rows), noun, period)
        elif len(rows):
            plain.append(noun)
    if plain:
        yield Paragraph(
            t(
                "Over {period}, no network has valid pairs in more than one {area}, so there "
                "are no such curves to compare.",
                period=period,
                area=t(" or ").join(map(t, plain)),
            )
        )


def _networks(context: Context, period: str) -> Iterator[Plot]:
    rows = context.results.network_errors.dropna(subset="hour")
    rows = rows[rows["month"].fillna("") == (context.month or "")]
    limits, panels = _limits(rows, ["rmse", "mbe"]), []
    for network, own in rows.groupby("network"):
        curves = own.pivot_table(["rmse", "mbe"], "hour", "sample").sort_index(axis=1)
        curves.columns = [
            t("{score}, {sample} pairs", score=score.upper(), sample=t(sample))
            for score, sample in curves.columns
        ]
        styles = {name: index for index, name in enumerate(curves.columns)}
        panels.append(
            error_plots.hourly_curves(shortened(network), "W/m²", curves, styles, limits[network])
        )
    if panels:
        reference = context.results.reference
        yield Plot(
            panels,
            t(
                "The mean error (MBE) and the RMSE in each hour, over {period}. A mean "
                "error that changes sign at noon points to a clock, a tilt or the "
                "{reference}'s timing.",
                period=period,
                reference=t(reference),
            ),
            "Curves of error against the hour of the day.",
        )


def _limits(rows: pd.DataFrame, scores: list[str]) -> dict[str, scales.Span]:
    return scales.shared(
        {name: scales.around(own[scores]) for name, own in rows.groupby("network")}
    )


def _months(context: Context) -> Iterator[Plot]:
    rows = context.results.network_errors.dropna(subset=["month", "hour", _CURVE])
    rows = rows[rows["sample"] == "valid"]
    if rows["month"].nunique() < 2:
        return
    # The largest means are of a few pairs at dawn, and would leave the rest white.
    largest = rows[_CURVE].abs().groupby(rows["network"]).quantile(0.9).clip(lower=1)
    limits = scales.shared({network: (0, limit) for network, limit in largest.items()})
    yield Plot(
        [
            error_plots.month_by_hour(
                shortened(network),
                "%",
                own.pivot_table(_CURVE, "month", "hour"),
                limits[network][1],
            )
            for network, own in rows.groupby("network")
        ],
        t(
            "The mean relative error of valid pairs, by month and hour. Orange is where "
            "the {reference} gives more than the ground; grey has no valid pairs.",
            reference=t(context.results.reference),
        ),
        "A heat map of the relative error, with months down and hours across.",
    )


def _with_most_pairs(rows: pd.DataFrame) -> pd.DataFrame:
    """Each network's areas with most pairs. Adds `n_areas`, how many it has in all."""
    totals = rows.groupby(["network", "group_id"], as_index=False)["n"].sum()
    totals["n_areas"] = totals.groupby("network")["n"].transform("size")
    kept = totals.sort_values("n", ascending=False, kind="stable").groupby("network").head(_CURVES)
    return rows.merge(kept.drop(columns="n"), on=["network", "group_id"])


def _areas(context: Context, rows: pd.DataFrame, noun: str, period: str) -> Iterator[Block]:
    everywhere = in_order(rows)
    limits = _limits(rows, [_CURVE])
    panels, tables = [], []
    for network, own in rows.groupby("network"):
        labels = in_order(own).set_index("group_id")["label"]
        curves = own.pivot_table(_CURVE, "hour", "group_id")[labels.index].rename(columns=labels)
        # An area keeps its colour from one network to the next, while colours last.
        order = everywhere["label"] if len(everywhere) <= _CURVES else labels
        styles = {label: index for index, label in enumerate(order)}
        counts = own.astype({"n": int}).pivot_table("n", "hour", "group_id").rename(columns=labels)
        title, is_sparse = shortened(network), counts < _FEW_PAIRS
        panels.append(
            error_plots.hourly_curves(
                title, _CURVE_LABEL, curves, styles, limits[network], is_sparse
            )
        )
        if len(labels) > 1:
            tables.append(_distances(context, own, labels, noun, period))
    caption = t(
        "The mean relative error of valid pairs in each hour, by {noun}, over {period}.",
        noun=t(noun),
        period=period,
    )
    if rows["n"].min() < _FEW_PAIRS:
        caption += " " + t("A hollow point rests on fewer than {n} pairs.", n=_FEW_PAIRS)
    if rows["n_areas"].max() > _CURVES:
        caption += " " + t("A network shows only the {n} that have most pairs.", n=_CURVES)
    yield Plot(
        panels,
        caption,
        t("A curve for each {noun} of relative error against the hour.", noun=t(noun)),
    )
    yield from tables


def _distances(
    context: Context, curves: pd.DataFrame, labels: pd.Series, noun: str, period: str
) -> Table:
    network, group_by = curves[["network", "group_by"]].iloc[0]
    rows = context.results.distances
    rows = rows[(rows["network"] == network) & (rows["group_by"] == group_by)]
    half = rows.pivot_table("rmse", "group_a", "group_b").reindex(
        labels.index, columns=labels.index
    )
    matrix = half.fillna(half.T).rename(index=labels, columns=labels)
    # Spaces, so that a long heading can wrap.
    matrix.columns = [label.replace("_", " ") for label in matrix.columns]
    return Table(
        matrix.rename_axis(noun.capitalize()).reset_index(),
        t(
            "How far apart the {nouns} of {network} are, over {period}: the RMSE "
            "between two curves, in percentage points, over the hours that both have.",
            nouns=t(f"{noun}s"),
            network=network,
            period=period,
        ),
        dict.fromkeys(matrix.columns, ",.2f"),
    )
