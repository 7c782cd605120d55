"""Stations, their readings and estimates, and the results of validation.

Released stores were made by this file: never edit it, add another.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

from vgi_solar.store.column_types import Shape

revision = "0001"
down_revision = None

_TYPES: dict[str, Any] = {
    "int": sa.Integer(),
    "time": sa.BigInteger(),
    "real": sa.Double(),
    "text": sa.Text(),
    "bool": sa.Boolean(),
    "point": Shape("POINT"),
    "area": Shape("MULTIPOLYGON"),
}
_PARENTS = {"station_id": "station_registry.id", "product_id": "products.id", "area_id": "areas.id"}
_SCORES = (
    "text month?; int hour?; text sample; int n;"
    "real mbe? mae? rmse? nmbe? nrmse? r? mean_relative_error? rms_relative_error?"
)
_INTERVAL = "station_id start end"


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute("CREATE EXTENSION IF NOT EXISTS postgis")

    state = _table(
        "store_state",
        "int id; bool simulated; int data_version validated_version?; time validated_at?;"
        "text alignment?",
    )
    op.bulk_insert(state, [{"id": 1, "simulated": False, "data_version": 0}])
    _table(
        "station_registry",
        "int id; text station network code name; real lat lon position_precision elevation?;"
        "point geometry",
        unique="station",
    )
    _table("products", "int id; text product", unique="product")
    _table("readings", "int station_id; time start end; real ghi? dni? dhi?", _INTERVAL)
    _table(
        "estimates",
        "int station_id; time start end; int product_id; real ghi reliability",
        f"{_INTERVAL} product_id",
    )
    _table(
        "station_places",
        "int station_id; real longitude_band? resolution_km?; text cell? subcell? position_issue?",
        "station_id",
    )
    _table(
        "station_results",
        "int station_id; text product?; int n; real mbe? rmse? nmbe? nrmse? r?; int n_valid;"
        "real mbe_valid? rmse_valid? nmbe_valid? nrmse_valid? r_valid?;"
        "int removed_night removed_no_estimate removed_unreliable removed_no_reading;"
        "text no_pairs_reason? grade?",
        "station_id",
    )
    _table(
        "pairs",
        "int station_id; time start end; text month; int hour;"
        "real ground satellite error relative_error?;"
        "bool outlier_abs outlier_abs_month outlier_rel outlier_rel_month extreme valid",
        _INTERVAL,
    )
    _table("station_scores", f"int id station_id; {_SCORES}")
    op.create_index("ix_station_scores_station_id", "station_scores", ["station_id"])
    _table(
        "areas", "int id; text network group_by group_id group_name; int n_stations; area geometry?"
    )
    _table("area_scores", f"int id area_id; {_SCORES}")
    op.create_index("ix_area_scores_area_id", "area_scores", ["area_id"])
    _table(
        "area_distances",
        "int id; text network group_by month? sample group_a group_b; int n_hours; real rmse",
    )
    _table(
        "network_fences",
        "int id; text network error_kind month?; int n;"
        "real q1? median? q3? lower? upper? lower_extreme? upper_extreme?; int n_mild n_extreme",
    )
    _table(
        "network_distributions",
        "int id; text network sample; int n;"
        "real mean? median? std? skewness? kurtosis? lilliefors_d? lilliefors_p?",
    )
    _table(
        "network_coverage",
        "int id; text network; int n_stations; real radius_km area_km2; text territory?;"
        "real territory_km2? share_percent?; area geometry?",
    )


def _table(name: str, columns: str, key: str = "id", unique: str | None = None) -> sa.Table:
    """`columns` is groups of a type and names; a name that ends in ? may be null."""
    parts: list[Any] = [sa.PrimaryKeyConstraint(*key.split())]
    for group in columns.split(";"):
        kind, *names = group.split()
        for marked in names:
            column = marked.rstrip("?")
            parent = [sa.ForeignKey(_PARENTS[column])] if column in _PARENTS else []
            parts.append(
                sa.Column(
                    column,
                    _TYPES[kind],
                    *parent,
                    nullable=marked != column,
                    unique=column == unique,
                )
            )
    return op.create_table(name, *parts, sqlite_with_rowid=" " not in key)
