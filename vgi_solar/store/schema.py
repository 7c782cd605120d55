"""The tables as they are now. Any change to them, or to the catalogue, needs a migration."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy import BigInteger, Boolean, Double, Integer, LargeBinary, Text

from vgi_solar.store.column_types import CalendarTime, Shape, UnixTime

# Every store format, oldest first: the revisions in migrations/versions.
FORMATS = ("0001", "0002", "0003", "0004", "0005")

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


def _product_id() -> sa.Column[int]:
    return sa.Column("product_id", Integer, sa.ForeignKey("products.id"), nullable=False)


def _day_table(
    name: str, key: str, values: str, *columns: sa.Column[Any], may_be_null: bool = False
) -> sa.Table:
    """A table of day rows, as `day_rows` describes them. `start` and `end` are the first's."""
    parts: list[Any] = [
        _station_id(),
        *columns,
        *_required(BigInteger, "day"),  # since 1970, in UTC
        *_required(UnixTime, "start end last_end"),
        *_required(Integer, "n step"),
        *_optional(LargeBinary, "offsets lengths"),
    ]
    for value in values.split():
        parts += [
            *_optional(Double, f"{value} {value}_scale"),
            *_optional(BigInteger, f"{value}_base"),
            *_optional(LargeBinary, f"{value}_codes"),
        ]
        if not may_be_null:
            is_given = f"{value} IS NOT NULL OR {value}_codes IS NOT NULL"
            parts.append(sa.CheckConstraint(is_given, name=f"{value}_is_not_null"))
    return sa.Table(name, metadata, *parts, sa.PrimaryKeyConstraint(*key.split()))


def _change_table(name: str) -> sa.Table:
    """The earliest start among a station's rows that changed, and the last change's version."""
    since, version = *_required(UnixTime, "since"), *_required(Integer, "data_version")
    return sa.Table(name, metadata, _station_id(primary_key=True), since, version)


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
    *_optional(Integer, "filled_version"),
    *_optional(UnixTime, "filled_at"),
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

reading_days = _day_table(
    "reading_days", "station_id day start end", "ghi dni dhi", may_be_null=True
)

estimate_days = _day_table(
    "estimate_days", "station_id day product_id start end", "ghi reliability", _product_id()
)

# Constant. `i` numbers a day row's intervals for SQLite, which cannot generate a range, and
# `power` is 2 ** (i - 309), by which both databases unpack floats.
day_slots = sa.Table(
    "day_slots",
    metadata,
    sa.Column("i", Integer, primary_key=True, autoincrement=False),
    *_required(Double, "power"),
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

# `month` is that of the intervals' middles. The errors and flags are computed by the view.
pair_days = _day_table(
    "pair_days", "station_id day start end", "ground satellite", *_required(Text, "month")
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

# How each station was paired, and with what outcome, as JSON.
pairings = sa.Table(
    "pairings", metadata, _station_id(primary_key=True), *_required(Text, "recipe outcome")
)

# What has changed since the last validation, diagnosis and fill.
series_changes = _change_table("series_changes")
diagnosis_changes = _change_table("diagnosis_changes")
fill_changes = _change_table("fill_changes")
CHANGE_TABLES = (series_changes, diagnosis_changes, fill_changes)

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
    *_optional(Text, "sky_area parameters"),
)

_FILLED_VALUES = tuple(
    component + suffix
    for component in ("ghi", "dni", "dhi")
    for suffix in ("", "_low", "_high", "_method", "_as_read")
)

# A method is stored as its id in `fill_methods`.
filled_days = _day_table(
    "filled_days", "station_id day start end", " ".join(_FILLED_VALUES), may_be_null=True
)

fill_methods = sa.Table(
    "fill_methods",
    metadata,
    sa.Column("id", Integer, primary_key=True, autoincrement=False),
    *_required(Text, "method"),
)

# What a station's gaps were filled from: each `kind` is "network" or "product".
fill_sources = sa.Table(
    "fill_sources",
    metadata,
    _station_id(primary_key=True),
    *(sa.Column(name, Text, primary_key=True) for name in ("kind", "name")),
)

# Likewise, what the network estimate in a station's pairs may rest on.
pair_sources = fill_sources.to_metadata(metadata, name="pair_sources")

# A checksum of the findings and settings that a station was filled with.
fill_inputs = sa.Table(
    "fill_inputs", metadata, _station_id(primary_key=True), *_required(Text, "checksum")
)

# The views with one row per interval, which `day_views` defines.


def shown_columns(table: sa.Table) -> list[sa.Column[Any]]:
    """All but those by which a view tells the day row that an interval comes from."""
    return [column for column in table.c if not column.info.get("of_day_row")]


def _interval_view(name: str, *columns: sa.Column[Any]) -> sa.Table:
    # `slot` is the interval's position in its day row.
    of_day_row = ("day", "first_start", "first_end", "last_end", "n", "slot")
    return sa.Table(
        name,
        sa.MetaData(),
        sa.Column("station_id", Integer, sa.ForeignKey(stations.c.id), primary_key=True),
        *(sa.Column(bound, UnixTime, primary_key=True) for bound in ("start", "end")),
        *columns,
        *(sa.Column(name, BigInteger, info={"of_day_row": True}) for name in of_day_row),
    )


readings = _interval_view("reading_rows", *_optional(Double, "ghi dni dhi"))

estimates = _interval_view(
    "estimate_rows",
    sa.Column("product_id", Integer, sa.ForeignKey(products.c.id), primary_key=True),
    *_required(Double, "ghi reliability"),
)

pairs = _interval_view(
    "pair_rows",
    *_required(Text, "month"),
    *_required(Integer, "hour"),
    *_required(Double, "ground satellite error"),
    *_optional(Double, "relative_error"),
    *_required(
        Boolean, "outlier_abs outlier_abs_month outlier_rel outlier_rel_month extreme valid"
    ),
)

filled = _interval_view(
    "filled_rows",
    *(sa.Column(name, Text if name.endswith("_method") else Double) for name in _FILLED_VALUES),
)


@dataclass(frozen=True, eq=False)
class Series:
    """A series kept by day: its name in users' SQL, its table, its view and its stored values.

    `owner` names the columns that say whose series a day row belongs to.
    """

    name: str
    days: sa.Table
    rows: sa.Table
    values: tuple[str, ...]
    owner: tuple[str, ...] = ("station_id",)


READINGS = Series("readings", reading_days, readings, ("ghi", "dni", "dhi"))
ESTIMATES = Series(
    "estimates", estimate_days, estimates, ("ghi", "reliability"), ("station_id", "product_id")
)
PAIRS = Series("pairs", pair_days, pairs, ("ground", "satellite"))
FILLED = Series("filled", filled_days, filled, _FILLED_VALUES)
SERIES = (READINGS, ESTIMATES, PAIRS, FILLED)

# The shape of the corrected series, which is computed as it is exported. No store has this table.
corrected = sa.Table(
    "corrected",
    sa.MetaData(),
    *(sa.Column(bound, UnixTime, primary_key=True) for bound in ("start", "end")),
    *_optional(Double, "ghi ghi_as_read"),
    *_optional(Text, "corrections uncorrected"),
    *_optional(Double, "ghi_low ghi_high dni dhi"),
)

# The same for the daily and monthly totals of `filled`.
totals = sa.Table(
    "totals",
    sa.MetaData(),
    *_required(Text, "period"),
    *(sa.Column(bound, UnixTime, primary_key=True) for bound in ("start", "end")),
    *(
        sa.Column(component + suffix, Double)
        for component in ("ghi", "dni", "dhi")
        for suffix in ("_total", "_total_low", "_total_high", "_replaced")
    ),
    *_required(Double, "completeness"),
)
