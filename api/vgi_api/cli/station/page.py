"""The page that `check -o` writes: the map's station panel, with the new diagnosis."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from vgi_api import source_status
from vgi_api.cli.display import say
from vgi_api.cli.station.loaded import Checked, Station
from vgi_api.pages.document import write_html
from vgi_api.server.webmap import standalone, station_details
from vgi_api.server.webmap.panel import StationDetails
from vgi_scrapers.catalogue import CATALOGUE, SourceInfo
from vgi_solar.query.selection import Withheld
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import load_settings
from vgi_solar.store.database import open_store


def write(path: Path, checked: Checked, store: str, name: str | None = None) -> None:
    """Write the page. `store` is read only if the station came from it."""
    given = checked.given
    details, credited = _of_files(checked, given) if given else _of_store(checked, store)
    if name:
        details = replace(details, station=pd.Series(dict(details.station) | {"name": name}))
    write_html(path, standalone.page(details, credited))
    say(f"Wrote {path}")


def _of_files(checked: Checked, given: Station) -> tuple[StationDetails, list[SourceInfo]]:
    product, estimates = (
        next(iter(given.satellite)) if given.satellite else None,
        TimeSeries.empty(),
    )
    if product:
        rows = station_details.in_seconds(given.satellite[product])
        estimates = TimeSeries.of(*(rows[name].to_numpy() for name in ("start", "end", "ghi")))
    names = {"station": given.name, "name": given.name, "product": product}
    station = pd.Series(dict(checked.station) | names)
    credited = [source for source in CATALOGUE.values() if product and source.product == product]
    return station_details.compared(
        station, checked.findings, checked.readings, estimates
    ), credited[:1]


def _of_store(checked: Checked, location: str) -> tuple[StationDetails, list[SourceInfo]]:
    """With the pairs of the last validation, so that its outliers are the map's."""
    settings = load_settings()
    with open_store(location, "read") as store, store.reading() as connection:
        # As with an export, the page is for the operator, so nothing is withheld.
        held = station_details.stored(
            connection, checked.station["station"], Withheld(), settings.validation
        )
        credited = source_status.credited(connection, settings)
    station = pd.Series(dict(held.station) | dict(checked.station))
    own = [
        s
        for s in credited
        if s.network == station["network"] or (s.product and s.product == station["product"])
    ]
    if held.pairs.empty:
        return station_details.compared(
            station, checked.findings, held.readings, held.estimates
        ), own
    return replace(
        held, station=station, findings=station_details.in_seconds(checked.findings)
    ), own
