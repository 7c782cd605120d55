"""The page of `uncertainty`: the annual totals, and the errors of the days that were refilled."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from vgi_api.charts import figures
from vgi_api.pages.blocks import Block, Bullets, Heading, Paragraph, Plot, Table
from vgi_solar.gapfill.assessment import Uncertainty
from vgi_solar.gapfill.gter.days import CASES

MEASURES = {
    "error": "Error of the daily total, Wh/m²",
    "relative_error": "Error of the daily total, %",
    "rmse": "RMSE, W/m²",
    "rmser": "RMSEr, %",
}
STUDY_CAVEAT = (
    "The study's figure divides each day's RMSE by its sum, not its mean, and so understates the "
    "uncertainty; quote the interval."
)
_HEADINGS = {
    "year": "Year",
    "component": "Component",
    "days": "Days",
    "total": "Total",
    "low": "90 % from",
    "high": "to",
    "study_median": "Study, median",
    "study_p90": "Study, P90",
    "filled": "Filled, %",
    "unfilled": "Unfilled, %",
    "case": "Case",
    "sky_class": "Sky",
    "median": "Median",
    "std": "Deviation",
    "p90": "P90",
    "max": "Maximum",
}


def blocks(result: Uncertainty) -> Iterator[Block]:
    """The page's contents: the annual totals, then each component's errors."""
    annual = annual_table(result)
    yield Paragraph(
        "Sound days were hidden, filled again and compared with what was measured. The interval "
        f"covers the error of the filling, and not the instruments' own. {STUDY_CAVEAT}"
    )
    fine = dict.fromkeys(annual.select_dtypes(float), ",.2f")
    yield Table(annual, "Annual totals, in kWh/m².", fine | {"Year": "d"})
    if result.notes:
        yield Bullets(result.notes)
    cases = result.cases.set_axis(["Case", "Days at the station", "Chance in a draw"], axis=1)
    yield Table(cases, "The cases that were planted.", {"Chance in a draw": ".1%"})
    for name, trials in result.trials.dropna(subset="error").groupby("component", sort=False):
        yield Heading(name.upper())
        yield Plot(
            [_totals(trials), _errors(trials)],
            "Each hidden day's total, and its signed error. Whiskers hold 90 % of the days.",
            f"Filled against measured daily totals of {name.upper()}, and their errors by case.",
        )
        for measure, caption in MEASURES.items():
            table = error_table(result, name, measure)
            yield Table(table, f"{caption}.", dict.fromkeys(table.select_dtypes(float), ",.2f"))


def annual_table(result: Uncertainty) -> pd.DataFrame:
    """The annual totals [kWh/m²] under readable headings, with shares in per cent."""
    rows = result.annual
    shares = 100 * rows[["filled", "unfilled"]]
    return rows.assign(component=rows["component"].str.upper(), **shares).rename(columns=_HEADINGS)


def error_table(result: Uncertainty, component: str, measure: str) -> pd.DataFrame:
    """One component's errors by one of the `MEASURES`, under readable headings."""
    rows = result.errors
    rows = rows[(rows["component"] == component) & (rows["measure"] == measure)]
    return rows.drop(columns=["component", "measure"]).rename(columns=_HEADINGS)


def _totals(trials: pd.DataFrame) -> Figure:
    with figures.new("half") as (figure, axes):
        axes.axline((0, 0), slope=1, color=figures.GREY, lw=0.8)
        for case, colour, marker in zip(CASES, figures.PALETTE, figures.MARKERS, strict=False):
            if len(own := trials[trials["case"] == case]):
                totals = own["total"], own["total"] + own["error"]
                axes.plot(*totals, marker, color=colour, ms=2, alpha=0.6, label=case)
        axes.set(title="Daily totals", xlabel="Measured, Wh/m²", ylabel="Filled, Wh/m²")
        axes.legend(title="Case", markerscale=2)
    return figure


def _errors(trials: pd.DataFrame) -> Figure:
    cases = [case for case in CASES if (trials["case"] == case).any()]
    with figures.new("half") as (figure, axes):
        errors = [trials["error"][trials["case"] == case] for case in cases]
        axes.boxplot(errors, tick_labels=cases, whis=(5, 95), flierprops={"markersize": 2})
        axes.set(title="Errors by case", ylabel="Filled less measured, Wh/m²")
    return figure
