"""What `fill` and `uncertainty` read, write and print."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from vgi_api.cli import display
from vgi_api.cli.csv_output import check_writable, write_csv
from vgi_api.cli.quality_output import check_page, write_plots
from vgi_api.cli.station import loading
from vgi_api.cli.station.loaded import Station
from vgi_api.cli.station.options import StationInput
from vgi_api.pages import filling as fill_page
from vgi_api.pages import uncertainty as uncertainty_page
from vgi_solar.gapfill.fillers import Filler, filler_of
from vgi_solar.gapfill.filling import Filled, filled_by
from vgi_solar.gapfill.uncertainty import Uncertainty, assessed
from vgi_solar.gapfill.witnesses import NEIGHBOURS, SATELLITE
from vgi_solar.store.layers.catalogue import SIMULATED_LABEL

_STRETCHES_SHOWN = 5


@dataclass(frozen=True)
class Settings:
    method: str
    coefficients: str
    max_days: int
    screen: bool


def prepared(
    source: StationInput,
    satellites: Sequence[Path] | None,
    settings: Settings,
    tables: Sequence[Path | None],
    page: Path | None,
) -> tuple[Station, Filler]:
    """The outputs are checked first, since the work is slow."""
    for path in tables:
        check_writable(path)
    check_page(page)
    station = loading.load(source, satellites, outputs=[*tables, page], with_witnesses=True)
    others = {
        SATELLITE: station.satellite,
        NEIGHBOURS: {one.station: one.ground for one in station.neighbours},
    }
    filler = filler_of(station.ground, station.site, others, **asdict(settings))
    for kind in others:
        if names := [one.name for one in filler.witnesses if one.kind == kind]:
            display.say(f"{kind.capitalize()}: {', '.join(names)}.")
    return station, filler


def fill(
    station: Station, filler: Filler, output: Path | None, days: Path | None, page: Path | None
) -> None:
    filled = filled_by(filler, *filler.fill())
    series = filled.values.drop(columns=["start", "end"])
    series.insert(0, "time", station.times(filled.values))
    write_csv(_labelled(series, station), output)
    if days:
        write_csv(_labelled(filled.days, station), days)
    _show_fill(filled, lists_days=filler.method == "gter" and not days)
    if page:
        topic = f"Gap filling ({filler.method})"
        write_plots(page, topic, station, fill_page.blocks(filled, station.lon))


def assess(
    station: Station, filler: Filler, seed: int, form: str, output: Path | None, page: Path | None
) -> None:
    with display.progress("Hiding and refilling") as advance:
        result = assessed(filler, seed, advance)
    for note in result.notes:
        display.say(note)
    if output:
        write_csv(_labelled(result.annual, station), output)
    if form == "json":
        names = ("annual", "cases", "errors")
        tables = {
            name: json.loads(getattr(result, name).to_json(orient="records")) for name in names
        }
        print(
            json.dumps(tables | {"notes": result.notes, "simulated": station.simulated}, indent=1)
        )
    else:
        _print_study(result, station)
    if page:
        topic = f"Uncertainty of filling ({filler.method})"
        write_plots(page, topic, station, uncertainty_page.blocks(result))


def _labelled(rows: pd.DataFrame, station: Station) -> pd.DataFrame:
    return rows.assign(simulated=True) if station.simulated else rows


def _show_fill(filled: Filled, lists_days: bool) -> None:
    if lists_days and len(filled.days):
        listed = filled.days[["date", "sky_class", "case", "donor"]]
        dates = {name: listed[name].dt.strftime("%Y-%m-%d") for name in ("date", "donor")}
        display.say(listed.assign(**dates).fillna("").to_string(index=False))
    display.say(filled.summary.to_string(index=False))
    for note in (*filled.notes, fill_page.conclusion(filled)):
        display.say(note)
    for stretch in filled.unfilled.head(_STRETCHES_SHOWN).itertuples():
        display.say(
            f"  Unfilled: {stretch.start:%Y-%m-%d %H:%M} to {stretch.end:%Y-%m-%d %H:%M} UTC"
        )
    if (more := len(filled.unfilled) - _STRETCHES_SHOWN) > 0:
        display.say(f"  and {more:,} more.")
    if len(filled.unfilled):
        display.say("To fill more, add a --satellite series, or raise --max-days.")


def _print_study(result: Uncertainty, station: Station) -> None:
    def show(title: str, table: pd.DataFrame) -> None:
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
