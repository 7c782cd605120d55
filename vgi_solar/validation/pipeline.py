"""The whole validation, on records from anywhere: frames or a store."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd

from vgi_solar.frames import lacks_sensor
from vgi_solar.settings import Method
from vgi_solar.validation import places, scores, statistics
from vgi_solar.validation.flags import FLAGS, Fence, flag
from vgi_solar.validation.pairing import StationRecords, pair_stations

HEADLINE_SCORES = ["n", "mbe", "rmse", "nmbe", "nrmse", "r"]

_PAIR_COLUMNS = [
    "station", "network", "start", "end", "month", "hour", "ground", "satellite",
    "error", "relative_error", *FLAGS, "extreme", "valid",
]  # fmt: skip
_FENCE_COLUMNS = ["network", "error_kind", "month", *Fence.__dataclass_fields__]
_DISTRIBUTION_COLUMNS = [
    "network", "sample", "n", "mean", "median", "std", "skewness", "kurtosis",
    "lilliefors_d", "lilliefors_p",
]  # fmt: skip
_COVERAGE_COLUMNS = [
    "network", "n_stations", "radius_km", "area_km2", "territory", "territory_km2",
    "share_percent", "geometry",
]  # fmt: skip


@dataclass(frozen=True, repr=False)
class Validation:
    """The results, one frame per collection. Errors are satellite minus ground."""

    stations: pd.DataFrame
    pairs: pd.DataFrame
    station_errors: pd.DataFrame
    area_errors: gpd.GeoDataFrame
    fences: pd.DataFrame
    distributions: pd.DataFrame
    group_distances: pd.DataFrame
    coverage: gpd.GeoDataFrame

    @property
    def summary(self) -> pd.DataFrame:
        """The scores of each network over everything, for the samples `all` and `valid`."""
        rows = pd.DataFrame(self.area_errors)
        rows = rows[(rows["group_by"] == "network") & rows["month"].isna() & rows["hour"].isna()]
        return rows.set_index(["network", "sample"])[scores.SCORES]

    def __repr__(self) -> str:
        return f"Validation of {len(self.stations)} stations\n{self.summary.round(2)}"


def run(
    stations: pd.DataFrame,
    records_of: Callable[[str], StationRecords],
    alignment: str,
    method: Method,
) -> Validation:
    """Validate checked `stations`, asking for one station's records at a time."""
    stations = places.locate(stations.sort_values("station", ignore_index=True), method)
    pairs, outcomes = pair_stations(stations, records_of, alignment)
    pairs, fences = _flag_by_network(pairs)

    network_of = stations.set_index("station")["network"]
    totals = scores.sums(pairs)
    station_errors = scores.score(totals, ["station"])
    station_errors.insert(1, "network", station_errors["station"].map(network_of).astype("str"))
    stations = stations.join(_headline(station_errors, stations["station"])).join(outcomes)
    stations.loc[lacks_sensor(stations), "no_pairs_reason"] = "It has no radiation sensor."
    area_errors = _score_areas(stations, totals, method)

    return Validation(
        stations=stations,
        pairs=pairs[_PAIR_COLUMNS],
        station_errors=station_errors,
        area_errors=area_errors,
        fences=fences,
        distributions=pd.DataFrame(_distributions(pairs), columns=_DISTRIBUTION_COLUMNS),
        group_distances=statistics.group_distances(area_errors),
        coverage=_on_map(pd.DataFrame(places.cover(stations, method), columns=_COVERAGE_COLUMNS)),
    )


def _flag_by_network(pairs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    flagged, fences = [flag(pairs.iloc[:0])[0]], []
    for network, members in pairs.groupby("network", observed=True):
        network_pairs, network_fences = flag(members)
        flagged.append(network_pairs)
        fences += [{"network": network, **fence} for fence in network_fences]
    return pd.concat(flagged).sort_index(), pd.DataFrame(fences, columns=_FENCE_COLUMNS)


def _score_areas(stations: pd.DataFrame, totals: pd.DataFrame, method: Method) -> gpd.GeoDataFrame:
    described, memberships = places.group(stations, method)
    keys = ["network", "group_by", "group_id"]
    scored = scores.score(totals.merge(memberships, on="station"), keys)
    return _on_map(scored.merge(described, on=keys, how="left"))


def _headline(station_errors: pd.DataFrame, stations: pd.Series) -> pd.DataFrame:
    """Each station's scores over everything: `rmse` for all pairs, `rmse_valid` for the valid."""
    overall = station_errors[station_errors["month"].isna() & station_errors["hour"].isna()]
    columns = []
    for sample, suffix in (("all", ""), ("valid", "_valid")):
        rows = overall[overall["sample"] == sample].set_index("station").reindex(stations)
        rows["n"] = rows["n"].fillna(0).astype(int)
        columns.append(rows[HEADLINE_SCORES].add_suffix(suffix))
    return pd.concat(columns, axis=1).set_axis(stations.index)


def _distributions(pairs: pd.DataFrame) -> Iterator[dict[str, object]]:
    for network, members in pairs.groupby("network", observed=True):
        errors = members["relative_error"].to_numpy()
        for sample, values in (("all", errors), ("valid", errors[members["valid"]])):
            yield {"network": network, "sample": sample, **statistics.distribution(values)}


def _on_map(frame: pd.DataFrame) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(frame, geometry="geometry", crs=4326)
