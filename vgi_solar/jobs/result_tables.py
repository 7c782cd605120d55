"""A validation's results, as the rows of the store's tables."""

import pandas as pd
import sqlalchemy as sa

from vgi_solar.store import schema
from vgi_solar.validation.flags import ERROR_KINDS
from vgi_solar.validation.pipeline import Results

_BOUNDS = ["lower", "upper", "lower_extreme", "upper_extreme"]


def result_tables(result: Results) -> dict[sa.Table, pd.DataFrame]:
    """Each table comes after those that it refers to."""
    ids = result.stations.set_index("station")["station_id"]
    station_errors = result.station_errors
    station_errors = station_errors.assign(
        station_id=station_errors["station"].map(ids).astype(int)
    )
    area_errors = pd.DataFrame(result.area_errors)
    area_errors["area_id"] = area_errors.groupby(["network", "group_by", "group_id"]).ngroup() + 1
    return {
        schema.station_results: result.stations,
        schema.pair_fences: _fences_by_station(station_errors, result.fences),
        schema.station_scores: station_errors.sort_values("station_id", kind="stable"),
        schema.areas: area_errors.drop_duplicates("area_id").sort_values("area_id"),
        schema.area_scores: area_errors,
        schema.area_distances: result.group_distances,
        schema.network_fences: result.fences,
        schema.network_distributions: result.distributions,
        schema.network_coverage: pd.DataFrame(result.coverage),
    }


def _fences_by_station(station_errors: pd.DataFrame, fences: pd.DataFrame) -> pd.DataFrame:
    is_monthly = station_errors["month"].notna() & station_errors["hour"].isna()
    rows = station_errors.loc[is_monthly, ["station_id", "network", "month"]].drop_duplicates()
    for kind, (_, stem) in ERROR_KINDS.items():
        own, test = fences[fences["error_kind"] == kind], stem.removeprefix("outlier_")
        for name, keys, chosen in (
            (test, ["network"], own[own["month"].isna()]),
            (f"{test}_month", ["network", "month"], own[own["month"].notna()]),
        ):
            bounds = chosen.set_index(keys)[_BOUNDS].add_prefix(f"{name}_")
            rows = rows.join(bounds, on=keys) if len(rows) else rows
    return rows
