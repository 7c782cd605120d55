"""Which stations to trust, and what is wrong with the rest."""

from collections.abc import Iterator

import pandas as pd

from vgi_api.charts import error_plots, maps
from vgi_api.formatting import counted, listed
from vgi_api.pages.blocks import Block, Bullets, Heading, Paragraph, Plot, Table
from vgi_api.pages.report import stored_text
from vgi_api.pages.report.context import Context
from vgi_api.pages.report.results import Results
from vgi_api.pages.report.sections.network import weeks
from vgi_api.translation import t
from vgi_solar.frames import NOT_ASSESSED
from vgi_solar.store.layers import themes

GRADE_COLOURS = {swatch.value: swatch.colour for swatch in themes.GRADE.classes if swatch.value}
# About three printed pages.
_DESCRIBED = 30
_FINDINGS_EACH = 3


def worst_first(results: Results) -> pd.DataFrame:
    """The stations sorted by grade, then by their faults' total impact, then by nRMSE."""
    faults = faults_of(results)
    stations = results.stations.assign(
        severity=results.stations["grade"].map({g: i for i, g in enumerate(themes.SEVERITY)}),
        impact=results.stations["station"].map(faults.groupby("station")["impact"].sum()),
    )
    return stations.sort_values(["severity", "impact", "nrmse"], ascending=False, kind="stable")


def needing_attention(results: Results) -> pd.DataFrame:
    """The stations that are graded C or D or have a doubtful position, the worst first."""
    stations = worst_first(results)
    return stations[stations["grade"].isin(["C", "D"]) | stations["position_issue"].notna()]


def faults_of(results: Results) -> pd.DataFrame:
    """The findings that are the station's fault and not the satellite's, by descending impact."""
    faults = results.findings[results.findings["kind"] != "reference"]
    return faults.sort_values("impact", ascending=False, kind="stable")


def attention(context: Context) -> Iterator[Block]:
    results = context.results
    yield Heading("Stations")
    yield from _plots(results)
    yield from weeks(context)
    if len(stations := needing_attention(results)):
        yield Heading("Stations that need attention", 3)
        yield _faults(results, stations)
    if len(satellite_faults := results.findings[results.findings["kind"] == "reference"]):
        names = results.stations.set_index("station")["name"][satellite_faults["station"].unique()]
        yield Paragraph(
            t(
                "Other evidence sides with {names}, so the errors there overstate the "
                "station's own.",
                names=listed(names),
            ),
            t("Where the {reference} is at fault.", reference=t(results.reference)),
        )
    if gaps := list(_left_out(results)):
        yield Heading("Stations that could not be judged", 3)
        yield Bullets(gaps)


def _plots(results: Results) -> Iterator[Plot]:
    stations = worst_first(results)[::-1]
    placed = stations[stations["position_issue"].isna()]
    if len(placed):
        doubtful = counted(len(stations) - len(placed), "station")
        caption = t("Each station's grade, by how much of its sunlight its faults put wrong.")
        if len(placed) < len(stations):
            caption += " " + t("Not shown: {doubtful} with a doubtful position.", doubtful=doubtful)
        yield Plot(
            maps.grade_maps(placed.assign(swatch=_swatches(placed))),
            caption,
            t("A map of {placed}, coloured by grade.", placed=counted(len(placed), "station")),
        )
    scored = stations.dropna(subset=["nrmse", "nmbe"])
    if len(scored):
        colours = [swatch.colour for swatch in _swatches(scored)]
        yield Plot(
            [
                error_plots.stations_by_network(label, scored, score, colours)
                for score, label in (("nrmse", "nRMSE, %"), ("nmbe", "Bias (nMBE), %"))
            ],
            t(
                "Each station's errors on all pairs, coloured by grade. The bar is the "
                "median, and a triangle lies beyond the axis. A positive bias means that "
                "the station reads less than the {reference}.",
                reference=t(results.reference),
            ),
            "A dot for each station, in a row for each network.",
        )


def _swatches(stations: pd.DataFrame) -> list[themes.Swatch]:
    *_, undiagnosed = themes.GRADE.swatches
    return [themes.GRADE.swatch_of(grade) or undiagnosed for grade in stations["grade"]]


def _faults(results: Results, stations: pd.DataFrame) -> Table:
    shown = stations.head(_DESCRIBED)
    network = shown["network"] + " " if len(results.networks) > 1 else ""
    faults = faults_of(results)
    frame = pd.DataFrame(
        {
            "Station": shown["name"] + "\n" + network + shown["code"],
            "Grade": shown["grade"].map(t, na_action="ignore"),
            "What is wrong": [
                _described(faults[faults["station"] == row.station], row.position_issue)
                for row in shown.itertuples()
            ],
        }
    )
    caption = "Stations graded C or D, or with a doubtful position, the worst first."
    if len(stations) > len(shown):
        caption += " " + t(
            "These are {shown} of {n}; vgi-solar export findings gives all.",
            shown=len(shown),
            n=len(stations),
        )
    return Table(frame, caption, colours={"Grade": GRADE_COLOURS})


def _described(faults: pd.DataFrame, position_issue: str | float) -> str:
    lines = list(map(stored_text.fault, faults.itertuples()))
    if len(lines) > _FINDINGS_EACH + 1:
        lines[_FINDINGS_EACH:] = [t("It has {n} lesser findings.", n=len(lines) - _FINDINGS_EACH)]
    if isinstance(position_issue, str) and "position" not in set(faults["kind"]):
        lines.append(stored_text.reason(position_issue))
    return "\n".join(lines)


def _left_out(results: Results) -> Iterator[str]:
    stations = results.stations
    ungraded = stations[stations["grade"] == NOT_ASSESSED]
    unpaired = stations[stations["network"].isin(results.paired)]
    for what, rows, reason in (
        ("No grade", ungraded, "grade_reason"),
        ("No pairs", unpaired, "no_pairs_reason"),
    ):
        groups = sorted(rows.groupby(reason)["station"], key=lambda group: -len(group[1]))
        for why, names in groups[:_DESCRIBED]:
            yield t(
                "{what} for {names}. {why}",
                what=t(what),
                names=listed(names, 6),
                why=stored_text.reason(why),
            )
        if rest := sum(len(names) for _, names in groups[_DESCRIBED:]):
            yield t(
                "{what} for {rest}; vgi-solar export stations says why.",
                what=t(what),
                rest=counted(rest, "more station"),
            )
