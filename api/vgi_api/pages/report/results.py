"""What the validation and the diagnosis left in the store, as frames."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import sqlalchemy as sa

from vgi_api.formatting import reference_of
from vgi_solar.frames import lacks_sensor
from vgi_solar.store import schema
from vgi_solar.store.bulk import read_frame
from vgi_solar.store.layers.catalogue import COLLECTIONS
from vgi_solar.store.overview import State, state_of

SAMPLES = ("all", "valid")
# A column of nulls would otherwise have no type.
_TYPES = {"string": "str", "number": float, "integer": "Int64"}


@dataclass(frozen=True)
class Results:
    """Each frame has the fields of its collection. Stations with no sensor are left out."""

    state: State
    stations: pd.DataFrame
    findings: pd.DataFrame
    # Of `area_errors`: every row of whole networks, and the valid pairs' rows by hour of the rest.
    network_errors: pd.DataFrame
    area_curves: pd.DataFrame
    distances: pd.DataFrame
    fences: pd.DataFrame
    distributions: pd.DataFrame
    coverage: pd.DataFrame

    @cached_property
    def overall(self) -> pd.DataFrame:
        """The scores over everything, by network and sample."""
        rows = self.network_errors
        return rows[rows["month"].isna() & rows["hour"].isna()].set_index(["network", "sample"])

    @cached_property
    def networks(self) -> list[str]:
        return sorted(set(self.stations["network"]))

    @cached_property
    def paired(self) -> list[str]:
        return [network for network in self.networks if (network, "all") in self.overall.index]

    @cached_property
    def reference(self) -> str:
        """What the stations were compared with: "satellite" or "network estimate"."""
        return reference_of(self.stations["product"])

    def members(self, network: str) -> pd.DataFrame:
        return self.stations[self.stations["network"] == network]

    def score(self, network: str, sample: str, name: str) -> float:
        """NaN where the sample is empty."""
        return self.overall[name].get((network, sample), float("nan"))


def read_results(connection: sa.Connection, month: str | None) -> Results:
    """Read the stored results. `month` selects the areas' curves and distances; None is all."""
    areas, scores, distances = schema.areas.c, schema.area_scores.c, schema.area_distances.c
    stations = _read(connection, "stations", also=schema.stations.c.id)
    stations = stations.fillna({"n": 0, "n_valid": 0}).astype({"n": int, "n_valid": int})
    return Results(
        state=state_of(connection),
        stations=stations[~lacks_sensor(stations)].sort_values("station", ignore_index=True),
        findings=_read(connection, "findings"),
        network_errors=_read(connection, "area_errors", areas.group_by == "network"),
        area_curves=_read(
            connection,
            "area_errors",
            areas.group_by.not_in(["network", "subcell"]),
            scores.month == month,
            scores.hour.is_not(None),
            scores.sample == "valid",
        ),
        distances=_read(
            connection,
            "group_distances",
            distances.group_by != "subcell",
            distances.month == month,
            distances.sample == "valid",
        ),
        fences=_read(connection, "fences"),
        distributions=_read(connection, "distributions"),
        coverage=_read(connection, "coverage", also=schema.network_coverage.c.geometry),
    )


def monthly_errors(connection: sa.Connection) -> pd.DataFrame:
    """Each station's scores by month: `station`, `month`, `sample`, `n`, `rmse` and `nrmse`."""
    scores = schema.station_scores.c
    query = sa.select(schema.stations.c.station, *scores["month", "sample", "n", "rmse", "nrmse"])
    query = query.join_from(schema.stations, schema.station_scores)
    rows = read_frame(connection, query.where(scores.month.is_not(None), scores.hour.is_(None)))
    return rows.astype({"rmse": float, "nrmse": float})


def _read(
    connection: sa.Connection,
    name: str,
    *conditions: sa.ColumnElement[bool],
    also: sa.ColumnElement[object] | None = None,
) -> pd.DataFrame:
    collection = COLLECTIONS[name]
    columns = [*collection.columns, *([] if also is None else [also])]
    query = sa.select(*columns).select_from(collection.source).where(*conditions)
    rows = read_frame(connection, query.order_by(*collection.key))
    fields = [field for field in collection.fields.values() if field.name in rows]
    return rows.astype({field.name: _TYPES[field.kind] for field in fields if field.kind in _TYPES})
