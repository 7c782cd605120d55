"""vgi-solar kdkt."""

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.page_output import check_page, write_plots
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_api.cli.text_tables import as_text

if TYPE_CHECKING:
    from vgi_solar.quality.kdkt import KdKt


class Format(StrEnum):
    text = "text"
    csv = "csv"


@takes_station
def kdkt(
    source: StationInput,
    output_format: Annotated[Format, typer.Option("--format", help="The ranking's format.")] = (
        Format.text
    ),
    plots: opt.Plots = None,
) -> None:
    """Fit hourly models of the diffuse fraction, and rank them beside the published ones."""
    from vgi_api.cli.station import loading
    from vgi_solar.quality.from_frames import kdkt as fit

    check_page(plots)
    station = loading.load(source, outputs=[plots])
    fitted = fit(station.ground, *station.site)
    _show_models(fitted, as_csv=output_format == Format.csv)
    if plots:
        from vgi_api.pages.kdkt import kdkt_blocks

        write_plots(plots, "Kd-Kt models", station, kdkt_blocks(fitted))


def _show_models(fitted: "KdKt", as_csv: bool) -> None:
    from vgi_solar.quality import wording
    from vgi_solar.quality.kdkt import TARGETS

    for note in fitted.notes:
        say(note)
    if as_csv:
        fitted.models.round(6).to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    for target, models in fitted.models.groupby("target"):
        print(f"{TARGETS[target]}, over {models['n'].iloc[0]:,} hours")
        print(as_text(wording.ranking(models), decimals=4), end="\n\n")
        for model in models[models["is_fitted"]].itertuples():
            print(f"{model.model}: {model.formula}")
        print()
