"""From each station's pairs, wherever they are kept, to the flags' fences and the scores."""

from array import array
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from vgi_solar.clock import Floats, Mask
from vgi_solar.frames import lacks_sensor
from vgi_solar.network import places
from vgi_solar.settings import Method
from vgi_solar.validation import flags, scores, statistics
from vgi_solar.validation.flags import Fence, Fences
from vgi_solar.validation.pairing import Outcome
from vgi_solar.validation.pairs import Pairs

HEADLINE_SCORES = ["n", "mbe", "rmse", "nmbe", "nrmse", "r"]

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
class Results:
    """Every collection but the pairs, which may not fit in memory."""

    stations: pd.DataFrame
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


@dataclass(frozen=True, repr=False)
class Validation(Results):
    """The results, one frame per collection. Errors are satellite minus ground."""

    pairs: pd.DataFrame


# By network and kind of error.
NetworkFences = dict[str, dict[str, Fences]]


def run(
    stations: pd.DataFrame,
    pairs_of: Callable[[str], Pairs],
    outcomes: Mapping[str, Outcome],
    method: Method,
) -> tuple[Results, NetworkFences]:
    """Flag and score checked `stations`, asking for one station's pairs at a time, twice."""
    stations = places.locate(stations.sort_values("station", ignore_index=True), method)
    fences: NetworkFences = {}
    sums: dict[str, Floats] = {}
    distributions = []
    paired = stations[[outcomes[name].no_pairs_reason is None for name in stations["station"]]]
    for network, members in paired.groupby("network")["station"]:
        fences[network], own_sums, samples = _analyse_network(members.tolist(), pairs_of)
        sums |= own_sums
        distributions += [{"network": network, **sample} for sample in samples]

    network_of = stations.set_index("station")["network"]
    totals = scores.tabulated(sums)
    station_errors = scores.score(totals, ["station"])
    station_errors.insert(1, "network", station_errors["station"].map(network_of).astype("str"))
    stations = stations.join(_headline(station_errors, stations["station"]))
    stations = stations.join(pd.DataFrame([_as_row(outcomes[s]) for s in stations["station"]]))
    stations.loc[lacks_sensor(stations), "no_pairs_reason"] = "It has no radiation sensor."
    area_errors = _score_areas(stations, totals, method)

    results = Results(
        stations=stations,
        station_errors=station_errors,
        area_errors=area_errors,
        fences=pd.DataFrame(_fence_rows(fences), columns=_FENCE_COLUMNS),
        distributions=pd.DataFrame(distributions, columns=_DISTRIBUTION_COLUMNS),
        group_distances=statistics.group_distances(area_errors),
        coverage=_on_map(pd.DataFrame(places.cover(stations, method), columns=_COVERAGE_COLUMNS)),
    )
    return results, fences


def _analyse_network(
    stations: list[str], pairs_of: Callable[[str], Pairs]
) -> tuple[dict[str, Fences], dict[str, Floats], list[dict[str, object]]]:
    """Its fences, each station's sums, and its distributions. Only the errors are held whole."""
    # These grow in place, where joining the stations' arrays would need twice the memory.
    buffers: dict[str, array[Any]] = {
        "month": array("i"),
        "error": array("d"),
        "relative_error": array("d"),
    }
    for pairs in map(pairs_of, stations):
        for name, buffer in buffers.items():
            buffer.frombytes(getattr(pairs, name).data.cast("B"))
    whole = {name: np.frombuffer(buffer, buffer.typecode) for name, buffer in buffers.items()}
    fences = {
        kind: flags.fences_of(whole[column], whole["month"])
        for kind, (column, _) in flags.ERROR_KINDS.items()
    }

    sums, is_valid = {}, []
    for station in stations:
        pairs = pairs_of(station)
        is_valid.append(flags.outliers(pairs, fences)["valid"])
        sums[station] = scores.sums(pairs, is_valid[-1])
    samples: dict[str, slice | Mask] = {"all": slice(None), "valid": np.concatenate(is_valid)}
    distributions: list[dict[str, object]] = [
        {"sample": sample, **statistics.distribution(whole["relative_error"][rows])}
        for sample, rows in samples.items()
    ]
    return fences, sums, distributions


def _fence_rows(fences: NetworkFences) -> Iterator[dict[str, object]]:
    for network, kinds in fences.items():
        for kind, months in kinds.items():
            for month, fence in months.items():
                name = None if month is None else str(np.datetime64(month, "M"))
                yield {"network": network, "error_kind": kind, "month": name, **asdict(fence)}


def _as_row(outcome: Outcome) -> dict[str, object]:
    removed = {f"removed_{rule}": count for rule, count in outcome.removed.items()}
    return {**removed, "no_pairs_reason": outcome.no_pairs_reason}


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


def _on_map(frame: pd.DataFrame) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(frame, geometry="geometry", crs=4326)
