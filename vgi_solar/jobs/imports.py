"""Import files into a store: all of them, or nothing."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.errors import InputError, StoreError
from vgi_solar.files.attribution import attributed, is_at_a_station
from vgi_solar.files.formats.stations import StationFile
from vgi_solar.files.overlaps import once_each
from vgi_solar.files.series import SeriesFile
from vgi_solar.files.streaming.reader import StreamedFile
from vgi_solar.frames import COMPONENTS, StationFinder, network_name
from vgi_solar.jobs.places import update_places
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.store import ingest, schema
from vgi_solar.store.database import Store

_UNNAMED_PRODUCT = "satellite"
_KEY = ["station_id", "start", "end"]


def import_stations(
    store: Store, file: StationFile, method: Method, simulated: bool = False
) -> ingest.Changes:
    with store.writing() as connection:
        check_kind(connection, store, simulated)
        return _add_stations(connection, file.rows, method)


def _add_stations(connection: sa.Connection, rows: pd.DataFrame, method: Method) -> ingest.Changes:
    changes = ingest.add_stations(connection, rows)
    if changes.new or changes.changed:
        located = update_places(connection, method)
        doubtful = located[located["station"].isin(rows["station"])].dropna(subset="position_issue")
        changes.notes += [
            f"Doubtful position of {row.station} ({row.name}): {row.position_issue}"
            for row in doubtful.itertuples()
        ]
    return changes


def import_series(
    store: Store,
    kind: Literal["ground", "satellite"],
    files: Sequence[SeriesFile],
    method: Method,
    *,
    network: str | None = None,
    station: str | None = None,
    product: str | None = None,
    simulated: bool = False,
) -> ingest.Changes:
    """`network`, `station` and `product` say what the files do not."""
    for file in files:
        if kind == "ground" and file.product:
            raise file.report.error("it holds satellite estimates; use `import satellite`.")
    with store.writing() as connection:
        check_kind(connection, store, simulated)
        stored = ingest.read_stations(connection)
        listed = [
            file.stations
            for file in files
            if file.stations is not None and not is_at_a_station(file, stored)
        ]
        added = ingest.Changes()
        if listed and station is None:
            own = pd.concat(listed, ignore_index=True).drop_duplicates("code", keep="last")
            if network or all(file.site is None for file in files):
                network = network_name(network or own["network"].iloc[0])
                own = own.assign(network=network)
            added = _add_stations(
                connection, own.assign(station=own["network"] + "." + own["code"]), method
            )
        find, ids = _finder(connection, store, network)
        parts = [attributed(file, find, station) for file in files]
        rows = pd.concat(
            part.assign(station_id=part["station"].map(ids).astype(int)).drop(columns="station")
            for part in parts
        )
        rows, notes = once_each(rows, _KEY)
        if kind == "ground":
            changes = ingest.add_readings(connection, rows.filter([*_KEY, *COMPONENTS]))
        else:
            name = _product_name(files, product)
            notes.append(_product_note(name))
            estimates = rows.reindex(columns=[*_KEY, "ghi", "reliability"]).dropna(subset="ghi")
            changes = ingest.add_estimates(connection, estimates.fillna(1.0), name)
    if added.new:
        notes += [f"Registered {added.new:,} stations that the files describe.", *added.notes]
    changes.notes[:0] = notes
    return changes


def import_streamed(
    store: Store,
    kind: Literal["ground", "satellite"],
    files: Sequence[StreamedFile],
    *,
    network: str | None = None,
    station: str | None = None,
    product: str | None = None,
) -> ingest.Changes:
    """As `import_series`, with one piece of one station's series in memory at a time."""
    outlines = [file.outline() for file in files]
    name = None if kind == "ground" else _product_name(outlines, product)
    with store.writing() as connection:
        check_kind(connection, store, simulated=False)
        find, ids = _finder(connection, store, network)
        owners = [attributed(outline, find, station)["station"] for outline in outlines]
        writer = ingest.SeriesWriter(connection, name)
        for file, own in zip(files, owners, strict=True):
            for code, station_id in zip(file.stations, ids[own].tolist(), strict=True):
                for piece in file.series(code):
                    writer.add(station_id, piece if name is None else _as_estimates(piece))
        changes = writer.finish()
    changes.notes[:0] = [] if name is None else [_product_note(name)]
    return changes


def _as_estimates(series: TimeSeries) -> TimeSeries:
    return series.with_columns({"ghi": series.ghi, "reliability": np.ones(len(series))}).known()


def _finder(
    connection: sa.Connection, store: Store, network: str | None
) -> tuple[StationFinder, pd.Series]:
    """What turns a file's codes into stations, and each station's id in the store."""
    stations = ingest.read_stations(connection)
    if stations.empty:
        raise StoreError(f"{store.name} has no stations; run `vgi-solar import stations` first.")
    return StationFinder(stations, network), stations.set_index("station")["id"]


def _product_note(name: str) -> str:
    return f"Stored as the product '{name}' (--product)."


def check_kind(connection: sa.Connection, store: Store, simulated: bool) -> None:
    if connection.scalar(sa.select(schema.state.c.simulated)) != simulated:
        held = "real data" if simulated else "the demo's simulated data"
        raise StoreError(f"{store.name} holds {held}, and the two never mix; choose another --db.")


def _product_name(files: Sequence[SeriesFile], chosen: str | None) -> str:
    if chosen and chosen.strip():
        return chosen.strip().lower()
    names = {file.product or _UNNAMED_PRODUCT for file in files}
    if len(names) > 1:
        listed = " and ".join(sorted(names))
        raise InputError(f"The files hold different products ({listed}); import each on its own.")
    return names.pop()
