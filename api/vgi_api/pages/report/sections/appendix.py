"""The long tables."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.formatting import shortened
from vgi_api.pages.blocks import Block, Heading, Table
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.results import Results
from vgi_api.pages.report.sections.attention import GRADE_COLOURS, worst_first
from vgi_api.pages.report.sections.outliers import KINDS, fence_frame
from vgi_api.pages.report.stored_text import reason
from vgi_api.translation import t

# The most rows for each network: about six printed pages of stations, and one of months.
_STATIONS, _MONTHS = 300, 36


def appendix(context: Context) -> Iterator[Block]:
    results = context.results
    yield Heading("Appendix")
    if results.paired:
        yield Heading("Fences by month", 3)
        yield from _monthly_fences(results)
    yield Heading("Station by station", 3)
    for network, stations in worst_first(results).groupby("network"):
        yield _stations(network, stations)


def _monthly_fences(results: Results) -> Iterator[Table]:
    monthly = results.fences.dropna(subset="month").sort_values("month", kind="stable")
    for (network, kind), rows in monthly.groupby(["network", "error_kind"]):
        _, name, unit = KINDS[kind]
        caption = t(
            "Fences of the {name} of {network}, in {unit}.",
            name=t(name.lower()),
            network=network,
            unit=unit,
        )
        if len(rows) > _MONTHS:
            caption += " " + t(
                "The last {shown} of {n} months; vgi-solar export fences gives all.",
                shown=_MONTHS,
                n=len(rows),
            )
        yield Table(fence_frame(rows.tail(_MONTHS), "month"), caption)


def _stations(network: str, stations: pd.DataFrame) -> Table:
    rows = stations.head(_STATIONS)
    frame = pd.DataFrame(
        {
            "Code": rows["code"].map(shortened),
            "Name": rows["name"].map(lambda name: shortened(name, 30)),
            "Grade": rows["grade"].map(t, na_action="ignore"),
            "Pairs": rows["n"].where(rows["n"] > 0),
            "nMBE, %": rows["nmbe"],
            "nRMSE, %": rows["nrmse"],
            "Valid, %": 100 * rows["n_valid"] / rows["n"],
            "nRMSE of valid, %": rows["nrmse_valid"],
        }
    ).dropna(axis=1, how="all")
    if "Pairs" not in frame and "Grade" in frame:
        frame["Why"] = rows["grade_reason"].map(reason, na_action="ignore")
    caption = t("The stations of {network}, the worst first.", network=network)
    if len(stations) > len(rows):
        caption += " " + t(
            "These are {shown} of {n}; vgi-solar export stations gives all.",
            shown=len(rows),
            n=len(stations),
        )
    formats = {"Pairs": ",.0f", "nMBE, %": "+,.1f", "Valid, %": ".0f"}
    return Table(frame, caption, formats, {"Grade": GRADE_COLOURS})
