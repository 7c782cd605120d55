"""vgi-solar check."""

import json
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vgi_api.cli import options as opt
from vgi_api.cli.display import say
from vgi_api.cli.page_output import check_page
from vgi_api.cli.station.options import StationInput, takes_station
from vgi_api.cli.text_tables import wrapped

if TYPE_CHECKING:
    from vgi_api.cli.station.loaded import Checked
    from vgi_solar.query.selection import Feature
    from vgi_solar.sky.site import Site

_SATELLITE_ADVICE = (
    "\nWith estimates for the site, smaller faults would show. --satellite open-meteo sends its\n"
    "position and fetches them, with no key; in North America, use --satellite nasa-power."
)


class Format(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


@takes_station
def check(
    source: StationInput,
    satellite: opt.Satellite = None,
    output_format: Annotated[Format, typer.Option("--format", help="The findings' format.")] = (
        Format.text
    ),
    corrected: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the corrected series, as `export` would."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PAGE.html", help="Also write a page with its charts."
        ),
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="The station's name on that page. Default: its own.")
    ] = None,
) -> None:
    """Say what is wrong with one station, since when, and how to fix it. Needs no store."""
    from vgi_api.cli.station import loading

    check_page(output)
    checked = loading.diagnosed(source, satellite, outputs=[corrected, output])
    if output:
        from vgi_api.cli.station import page

        page.write(output, checked, source.store, name)
    if corrected:
        _write_corrected(corrected, checked)
    _PRINTERS[output_format](checked)
    if not corrected:
        _offer_correction(checked)
    if source.files and not satellite:
        say(_SATELLITE_ADVICE)


def _offer_correction(checked: "Checked") -> None:
    from vgi_solar.diagnosis.grade import CORRECTABLE

    if checked.findings["kind"].isin(CORRECTABLE).any():
        say("--corrected FILE.csv writes the series with its steady faults repaired.")


def _write_corrected(path: Path, checked: "Checked") -> None:
    from vgi_solar.diagnosis.correction import corrected, corrected_table
    from vgi_solar.query.encoding import frame_features
    from vgi_solar.query.export import export_file
    from vgi_solar.sky.site import site_of
    from vgi_solar.store.layers.catalogue import CORRECTED

    rows = corrected_table(
        corrected(checked.components, checked.findings, site_of(checked.station))
    )
    export_file(path, CORRECTED, frame_features(CORRECTED, rows, checked.station))
    say(f"Wrote {path}")


def _days(site: "Site", start: float, end: float) -> str:
    """The station's own first and last dates in a period of Unix times."""
    import numpy as np

    from vgi_solar.clock import HOUR

    # A clock's midnight can be this far from the sun's, and those hours of night add no day.
    margin = min(3 * HOUR, (end - start) / 2)
    first, last = site.solar_day(np.array([start + margin, end - margin], np.int64)).astype("M8[D]")
    return f"{first} to {last}"


def _print_text(checked: "Checked") -> None:
    import pandas as pd

    from vgi_api.formatting import counted
    from vgi_solar.frames import NOT_ASSESSED
    from vgi_solar.network.references import CLEAR_SKY
    from vgi_solar.sky.site import site_of

    station, readings, site = checked.station, checked.readings, site_of(checked.station)
    grade = "Not assessed" if station["grade"] == NOT_ASSESSED else f"Grade {station['grade']}"
    print(wrapped(f"{grade}. {station['grade_reason']}"))
    if len(readings):
        references = station["grade_evidence"]
        compared = f", compared with: {references}" if pd.notna(references) else ""
        period = _days(site, readings.start[0], readings.end[-1])
        print(f"{counted(len(readings), 'reading')} from {period}{compared}.")
    for finding in checked.findings.itertuples():
        period = _days(site, finding.start.timestamp(), finding.end.timestamp())
        print(f"\n{finding.kind}, {period}, confidence {finding.confidence:.2f}")
        print(wrapped(finding.message, "  "))

    kinds = set(checked.findings["kind"])
    if station["from_lux"] is True and kinds & {"gain", "unit"}:
        say("\nThis console derives W/m² from lux; its makers allow it 15 to 25 % of error.")
    if station["grade_evidence"] == CLEAR_SKY and not checked.given:
        say("\nWith estimates for the site (harvest open-meteo), smaller faults would show.")


def _print_csv(checked: "Checked") -> None:
    from vgi_solar.query.export import export_csv
    from vgi_solar.store.layers.catalogue import COLLECTIONS

    say(f"Grade: {checked.station['grade']}. {checked.station['grade_reason']}")
    export_csv(sys.stdout, COLLECTIONS["findings"], _features(checked))


def _print_json(checked: "Checked") -> None:
    from vgi_solar.query.encoding import as_geojson
    from vgi_solar.store.layers.catalogue import COLLECTIONS

    station = checked.station[["station", "grade", "grade_reason", "grade_evidence", "simulated"]]
    findings = [
        feature["properties"] for feature in as_geojson(COLLECTIONS["findings"], _features(checked))
    ]
    document = json.loads(station.to_json()) | {"findings": findings}
    print(json.dumps(document, ensure_ascii=False, indent=2))


_PRINTERS = {"text": _print_text, "csv": _print_csv, "json": _print_json}


def _features(checked: "Checked") -> "Iterator[Feature]":
    from vgi_solar.clock import to_seconds
    from vgi_solar.query.encoding import frame_features
    from vgi_solar.store.layers.catalogue import COLLECTIONS

    times = {bound: to_seconds(checked.findings[bound]) for bound in ("start", "end")}
    return frame_features(
        COLLECTIONS["findings"], checked.findings.assign(**times), checked.station
    )
