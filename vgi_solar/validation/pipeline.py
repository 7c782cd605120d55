"""From each station's pairs to the outlier fences and the tables of scores."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from vgi_solar.clock import Mask
from vgi_solar.frames import lacks_sensor
from vgi_solar.network import places
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.settings import Method
from vgi_solar.validation import flags, scores, statistics
from vgi_solar.validation.flags import Fence, Fences
from vgi_solar.validation.pairing import PairingSummary
from vgi_solar.validation.pairs import relative_errors
from vgi_solar.validation.scores import MonthlySums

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
    pairs_of: Callable[[str], TimeSeries],
    summaries: Mapping[str, PairingSummary],
    method: Method,
) -> tuple[Results, NetworkFences]:
    """Flag and score the pairs of all the stations.

    Parameters
    ----------
    stations
        As from `frames.checked_stations`. Other columns are passed on to the results.
    pairs_of
        Gives a station's pairs by its id. It is called three times for each station, so that only
        one station's pairs need be in memory.
    summaries
        By station id, as from `pair_station`.
    """
    stations = stations.sort_values("station", ignore_index=True)
    has_pairs = np.array([summaries[name].no_pairs_reason is None for name in stations["station"]])
    paired = stations[has_pairs]
    fences: NetworkFences = {}
    sums: dict[str, MonthlySums] = {}
    distributions = []
    # GEOS and NumPy both release the interpreter's lock, so a second core does the geometry.
    with ThreadPoolExecutor(1) as pool:
        geography = pool.submit(_geography, stations, has_pairs, method)
        for network, members in paired.groupby("network")["station"]:
            fences[network], of_all = _network_fences(members.tolist(), pairs_of)
            own_sums, of_valid = _network_sums(members.tolist(), pairs_of, fences[network])
            sums |= own_sums
            for sample, found in zip(scores.SAMPLES, (of_all, of_valid), strict=True):
                distributions.append({"network": network, "sample": sample, **found})
    stations, areas, memberships, coverage = geography.result()

    names = paired[["station", "network"]]
    station_errors = scores.score_table(names, (sums[name] for name in names["station"]))
    stations = stations.join(_headline(station_errors, stations["station"]))
    stations = stations.join(pd.DataFrame([_as_row(summaries[s]) for s in stations["station"]]))
    stations.loc[lacks_sensor(stations), "no_pairs_reason"] = "It has no radiation sensor."
    area_errors = _score_areas(areas, memberships, sums)

    results = Results(
        stations=stations,
        station_errors=station_errors,
        area_errors=area_errors,
        fences=pd.DataFrame(_fence_rows(fences), columns=_FENCE_COLUMNS),
        distributions=pd.DataFrame(distributions, columns=_DISTRIBUTION_COLUMNS),
        group_distances=statistics.group_distances(area_errors),
        coverage=_on_map(coverage),
    )
    return results, fences


def _geography(stations: pd.DataFrame, has_pairs: Mask, method: Method) -> tuple[pd.DataFrame, ...]:
    """The stations with their bands and cells; the areas; their members; and the coverage."""
    located = places.locate(stations, method)
    # A station with pairs has had a sensor, whatever its source says of it now.
    counted = located.assign(n=has_pairs.astype(int))
    coverage = pd.DataFrame(places.cover(counted, method), columns=_COVERAGE_COLUMNS)
    return located, *places.group(counted, method), coverage


def _network_fences(
    stations: list[str], pairs_of: Callable[[str], TimeSeries]
) -> tuple[dict[str, Fences], dict[str, float]]:
    """The fences by kind of error, and the distribution of all the relative errors."""
    # One kind at a time, which halves the memory needed.
    absolute = flags.fences_of(map(pairs_of, stations), "absolute")[0]
    relative, ordered = flags.fences_of(map(pairs_of, stations), "relative")
    return {"absolute": absolute, "relative": relative}, statistics.distribution(ordered)


def _network_sums(
    stations: list[str], pairs_of: Callable[[str], TimeSeries], fences: dict[str, Fences]
) -> tuple[dict[str, MonthlySums], dict[str, float]]:
    """Each station's sums, and the distribution of the valid pairs' relative errors."""
    sums, valid_errors, count = {}, np.empty(fences["relative"][None].n), 0
    for station in stations:
        pairs = pairs_of(station)
        is_valid = flags.outliers(pairs, fences)["valid"]
        sums[station] = scores.monthly_sums(pairs, is_valid)
        own = relative_errors(pairs)[is_valid]
        valid_errors[count : count + own.size] = own
        count += own.size
    return sums, statistics.distribution(statistics.sort_known(valid_errors[:count]))


def _fence_rows(fences: NetworkFences) -> Iterator[dict[str, object]]:
    for network, kinds in fences.items():
        for kind, months in kinds.items():
            for month, fence in months.items():
                name = None if month is None else str(np.datetime64(month, "M"))
                yield {"network": network, "error_kind": kind, "month": name, **asdict(fence)}


def _as_row(summary: PairingSummary) -> dict[str, object]:
    removed = {f"removed_{rule}": count for rule, count in summary.removed.items()}
    return {**removed, "no_pairs_reason": summary.no_pairs_reason}


def _score_areas(
    described: pd.DataFrame, memberships: pd.DataFrame, sums: Mapping[str, MonthlySums]
) -> gpd.GeoDataFrame:
    keys = ["network", "group_by", "group_id"]
    areas = memberships.groupby(keys)["station"].agg(list).reset_index()
    totals = (scores.added(sums.get(name, {}) for name in names) for names in areas["station"])
    return _on_map(scores.score_table(areas[keys], totals).merge(described, on=keys, how="left"))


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
