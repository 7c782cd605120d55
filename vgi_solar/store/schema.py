"""The tables as they are now. Any change to them, or to the catalogue, needs a migration."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import Boolean, Double, Integer, Text

from vgi_solar.store.column_types import CalendarTime, Shape, UnixTime

# Every store format, oldest first: the revisions in migrations/versions.
FORMATS = ("0001", "0002", "0003", "0004")

metadata = sa.MetaData()


def _required(kind: Any, names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names.split()]


def _optional(kind: Any, names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names.split()]


def _id() -> sa.Column[int]:
    return sa.Column("id", Integer, primary_key=True)


def _station_id(**options: Any) -> sa.Column[int]:
    return sa.Column(
        "station_id", Integer, sa.ForeignKey("station_registry.id"), nullable=False, **options
    )


def _series(name: str, *columns: sa.Column[Any]) -> sa.Table:
    """Rows clustered by station and time, so that one station's record is one range."""
    interval = [sa.Column(bound, UnixTime, primary_key=True) for bound in ("start", "end")]
    return sa.Table(
        name, metadata, _station_id(primary_key=True), *interval, *columns, sqlite_with_rowid=False
    )


def _scores() -> list[sa.Column[Any]]:
    return [
        *_optional(Text, "month"),
        *_optional(Integer, "hour"),
        *_required(Text, "sample"),
        *_required(Integer, "n"),
        *_optional(Double, "mbe mae rmse nmbe nrmse r mean_relative_error rms_relative_error"),
    ]


# What was imported. Analysis never alters these.

state = sa.Table(
    "store_state",
    metadata,
    _id(),
    *_required(Boolean, "simulated"),
    # Raised by each import that changes something; an analysis notes the one that it saw.
    *_required(Integer, "data_version"),
    *_optional(Integer, "validated_version"),
    *_optional(UnixTime, "validated_at"),
    *_optional(Text, "alignment"),
    *_optional(Integer, "diagnosed_version"),
    *_optional(UnixTime, "diagnosed_at"),
)

stations = sa.Table(
    "station_registry",
    metadata,
    _id(),
    sa.Column("station", Text, nullable=False, unique=True),
    *_required(Text, "network code name"),
    *_required(Double, "lat lon position_precision"),
    *_optional(Double, "elevation"),
    *_required(Shape("POINT"), "geometry"),
    *_optional(Text, "status_mark"),
    *_optional(Boolean, "has_radiation from_lux"),
)

products = sa.Table(
    "products", metadata, _id(), sa.Column("product", Text, nullable=False, unique=True)
)

readings = _series("readings", *_optional(Double, "ghi dni dhi"))

estimates = _series(
    "estimates",
    sa.Column("product_id", Integer, sa.ForeignKey("products.id"), primary_key=True),
    *_required(Double, "ghi reliability"),
)

# The harvester's records.

source_status = sa.Table(
    "source_status",
    metadata,
    sa.Column("source", Text, primary_key=True),
    *_optional(UnixTime, "last_run last_success newest last_error_at blocked_until"),
    *_optional(Text, "outcome last_error"),
)

harvest_runs = sa.Table(
    "harvest_runs",
    metadata,
    _id(),
    *_required(Text, "source outcome"),
    *_required(UnixTime, "started"),
    *_optional(UnixTime, "finished"),
    *_optional(Integer, "requests new_rows"),
    *_optional(Text, "remarks"),
)

# Where each source got to: JSON values, written in the same transaction as the rows they describe.
source_memory = sa.Table(
    "source_memory",
    metadata,
    *(sa.Column(name, Text, primary_key=True) for name in ("source", "key")),
    *_required(Text, "value"),
)

# What is derived from the data, and replaced whole.

station_places = sa.Table(
    "station_places",
    metadata,
    _station_id(primary_key=True),
    *_optional(Double, "longitude_band resolution_km"),
    *_optional(Text, "cell subcell position_issue"),
)

station_results = sa.Table(
    "station_results",
    metadata,
    _station_id(primary_key=True),
    *_optional(Text, "product"),
    *_required(Integer, "n"),
    *_optional(Double, "mbe rmse nmbe nrmse r"),
    *_required(Integer, "n_valid"),
    *_optional(Double, "mbe_valid rmse_valid nmbe_valid nrmse_valid r_valid"),
    *_required(Integer, "removed_night removed_no_estimate removed_unreliable removed_no_reading"),
    *_optional(Text, "no_pairs_reason"),
)

# Each day of data moves the fences, and so the flags of any pair; `pairs` works them out instead.
pair_values = _series(
    "pair_values", *_required(Text, "month"), *_required(Double, "ground satellite")
)

pair_fences = sa.Table(
    "pair_fences",
    metadata,
    _station_id(primary_key=True),
    sa.Column("month", Text, primary_key=True),
    *(
        sa.Column(f"{test}_{bound}", Double)
        for test in ("abs", "abs_month", "rel", "rel_month")
        for bound in ("lower", "upper", "lower_extreme", "upper_extreme")
    ),
)

# The pair values again, packed from each `start` on, for the next validation to read quickly.
pair_blocks = sa.Table(
    "pair_blocks",
    metadata,
    _station_id(primary_key=True),
    sa.Column("start", UnixTime, primary_key=True),
    *_required(sa.LargeBinary, "packed"),
)

# How each station was paired, and with what outcome, as JSON.
pairings = sa.Table(
    "pairings", metadata, _station_id(primary_key=True), *_required(Text, "recipe outcome")
)

# The earliest start among a station's rows that changed since, and the last change's version.
series_changes = sa.Table(
    "series_changes",
    metadata,
    _station_id(primary_key=True),
    *_required(UnixTime, "since"),
    *_required(Integer, "data_version"),
)

station_scores = sa.Table("station_scores", metadata, _id(), _station_id(index=True), *_scores())

areas = sa.Table(
    "areas",
    metadata,
    _id(),
    *_required(Text, "network group_by group_id group_name"),
    *_required(Integer, "n_stations"),
    *_optional(Shape("MULTIPOLYGON"), "geometry"),
)

area_scores = sa.Table(
    "area_scores",
    metadata,
    _id(),
    sa.Column("area_id", Integer, sa.ForeignKey("areas.id"), nullable=False, index=True),
    *_scores(),
)

area_distances = sa.Table(
    "area_distances",
    metadata,
    _id(),
    *_required(Text, "network group_by"),
    *_optional(Text, "month"),
    *_required(Text, "sample group_a group_b"),
    *_required(Integer, "n_hours"),
    *_required(Double, "rmse"),
)

network_fences = sa.Table(
    "network_fences",
    metadata,
    _id(),
    *_required(Text, "network error_kind"),
    *_optional(Text, "month"),
    *_required(Integer, "n"),
    *_optional(Double, "q1 median q3 lower upper lower_extreme upper_extreme"),
    *_required(Integer, "n_mild n_extreme"),
)

network_distributions = sa.Table(
    "network_distributions",
    metadata,
    _id(),
    *_required(Text, "network sample"),
    *_required(Integer, "n"),
    *_optional(Double, "mean median std skewness kurtosis lilliefors_d lilliefors_p"),
)

network_coverage = sa.Table(
    "network_coverage",
    metadata,
    _id(),
    *_required(Text, "network"),
    *_required(Integer, "n_stations"),
    *_required(Double, "radius_km area_km2"),
    *_optional(Text, "territory"),
    *_optional(Double, "territory_km2 share_percent"),
    *_optional(Shape("MULTIPOLYGON"), "geometry"),
)

station_grades = sa.Table(
    "station_grades",
    metadata,
    _station_id(primary_key=True),
    *_required(Text, "grade grade_reason"),
    *_optional(Text, "grade_evidence"),
)

station_findings = sa.Table(
    "station_findings",
    metadata,
    _id(),
    _station_id(index=True),
    *_required(Text, "kind"),
    *_required(CalendarTime, "start end"),
    *_optional(Double, "size"),
    *_optional(Text, "unit"),
    *_required(Double, "confidence"),
    *_required(Text, "evidence message"),
    *_required(Double, "impact"),
    *_optional(Double, "azimuth"),
    *_optional(Text, "sky_area"),
)

# A view, which `pair_view` defines.
pairs = sa.Table(
    "pairs",
    sa.MetaData(),
    sa.Column("station_id", Integer, sa.ForeignKey(stations.c.id), primary_key=True),
    *(sa.Column(bound, UnixTime, primary_key=True) for bound in ("start", "end")),
    *_required(Text, "month"),
    *_required(Integer, "hour"),
    *_required(Double, "ground satellite error"),
    *_optional(Double, "relative_error"),
    *_required(
        Boolean, "outlier_abs outlier_abs_month outlier_rel outlier_rel_month extreme valid"
    ),
)

# The shape of the corrected series, which is computed as it is exported. No store has this table.
corrected = sa.Table(
    "corrected",
    sa.MetaData(),
    *(sa.Column(bound, UnixTime, primary_key=True) for bound in ("start", "end")),
    *_optional(Double, "ghi ghi_as_read"),
    *_optional(Text, "corrections uncorrected"),
)
