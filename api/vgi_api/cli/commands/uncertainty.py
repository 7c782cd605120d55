"""vgi-solar uncertainty."""

import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import display
from vgi_api.cli import options as opt
from vgi_api.cli.commands.fill import (
    Coefficients,
    CoefficientsOption,
    FillMethod,
    MaxDaysOption,
    MethodOption,
    ScreenOption,
    labelled,
    load_filler,
)
from vgi_api.cli.display import say
from vgi_api.cli.page_output import write_plots
from vgi_api.cli.station.options import StationInput, takes_station

if TYPE_CHECKING:
    import pandas as pd

    from vgi_api.cli.station.loaded import Station
    from vgi_solar.gapfill.assessment import Uncertainty


class Format(StrEnum):
    text = "text"
    json = "json"


@takes_station
def uncertainty(
    source: StationInput,
    satellite: opt.Satellite = None,
    method: MethodOption = FillMethod.best,
    output_format: Annotated[Format, typer.Option("--format", help="The tables' format.")] = (
        Format.text
    ),
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.csv", help="Also write the annual table."),
    ] = None,
    plots: opt.Plots = None,
    coefficients: CoefficientsOption = Coefficients.own,
    max_days: MaxDaysOption = 3,
    screen: ScreenOption = True,
    seed: Annotated[int, typer.Option(min=0, help="The seed of the random draws.")] = 0,
) -> None:
    """Measure the error of `fill` at one station, by day and for each year's total."""
    from vgi_api.cli.csv_output import write_csv
    from vgi_api.pages import uncertainty as uncertainty_page
    from vgi_solar.gapfill.assessment import assess

    station, filler = load_filler(
        source, satellite, [output], plots,
        method=method.value, coefficients=coefficients.value, max_days=max_days, screen=screen,
    )  # fmt: skip
    with display.progress("Hiding and refilling") as advance:
        result = assess(filler, seed, advance)
    for note in result.notes:
        say(note)
    if output:
        write_csv(labelled(result.annual, station), output)
    if output_format == Format.json:
        names = ("annual", "cases", "errors")
        tables = {
            name: json.loads(getattr(result, name).to_json(orient="records")) for name in names
        }
        print(
            json.dumps(tables | {"notes": result.notes, "simulated": station.simulated}, indent=1)
        )
    else:
        _print_study(result, station)
    if plots:
        topic = f"Uncertainty of filling ({method.value})"
        write_plots(plots, topic, station, uncertainty_page.blocks(result))


def _print_study(result: "Uncertainty", station: "Station") -> None:
    from vgi_api.pages import uncertainty as uncertainty_page
    from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

    def show(title: str, table: "pd.DataFrame") -> None:
        print(
            f"{title}\n{table.to_string(index=False, float_format='{:.2f}'.format, na_rep='-')}\n"
        )

    if station.simulated:
        print(f"{SIMULATED_LABEL}.\n")
    for component in result.errors["component"].unique():
        for measure, caption in uncertainty_page.MEASURES.items():
            if len(table := uncertainty_page.error_table(result, component, measure)):
                show(f"{component.upper()}. {caption}", table)
    show("Annual totals, kWh/m²", uncertainty_page.annual_table(result))
    print(uncertainty_page.STUDY_CAVEAT)
