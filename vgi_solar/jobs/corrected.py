"""Export the corrected series, which is computed from readings and findings and never stored."""

from collections.abc import Generator, Sequence

import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import to_datetimes
from vgi_solar.diagnosis.correction import corrected, corrected_table
from vgi_solar.errors import StoreError
from vgi_solar.query.encoding import frame_features
from vgi_solar.query.selection import Feature
from vgi_solar.sky.site import site_of
from vgi_solar.store import records, schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.ingest import read_stations
from vgi_solar.store.layers.catalogue import CORRECTED
from vgi_solar.store.overview import state_of


def corrected_features(
    connection: sa.Connection, equals: Sequence[tuple[str, object]]
) -> Generator[Feature]:
    """The corrected readings whose fields have the values in `equals`, station by station."""
    state = state_of(connection)
    if state.diagnosed_at is None:
        raise StoreError("There are no findings to correct by; run `vgi-solar diagnose` first.")
    findings = read_frame(connection, sa.select(schema.station_findings))
    findings = findings.assign(**{name: to_datetimes(findings[name]) for name in ("start", "end")})
    stations = _matching(read_stations(connection).assign(simulated=state.simulated), equals)

    def features() -> Generator[Feature]:
        for _, station in stations.iterrows():
            own = findings[findings["station_id"] == station["id"]]
            readings = records.components_of(connection, station["id"])
            rows = corrected_table(corrected(readings, own, site_of(station)))
            yield from frame_features(CORRECTED, _matching(rows, equals), station)

    return features()


def _matching(rows: pd.DataFrame, equals: Sequence[tuple[str, object]]) -> pd.DataFrame:
    for name, value in equals:
        if name in rows:
            rows = rows[rows[name].isna() if value is None else rows[name] == value]
    return rows
