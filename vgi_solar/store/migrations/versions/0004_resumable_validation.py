"""Pairs without their flags, what a validation needs to resume, and PostGIS's spatial indexes."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_TESTS = {
    "abs": "error_kind = 'absolute' AND f.month IS NULL",
    "abs_month": "error_kind = 'absolute' AND f.month = p.month",
    "rel": "error_kind = 'relative' AND f.month IS NULL",
    "rel_month": "error_kind = 'relative' AND f.month = p.month",
}
_BOUNDS = ("lower", "upper", "lower_extreme", "upper_extreme")


def upgrade() -> None:
    op.create_table(
        "pair_values",
        _station_id(),
        sa.Column("start", sa.BigInteger, primary_key=True),
        sa.Column("end", sa.BigInteger, primary_key=True),
        sa.Column("month", sa.Text, nullable=False),
        sa.Column("ground", sa.Double, nullable=False),
        sa.Column("satellite", sa.Double, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "pair_fences",
        _station_id(),
        sa.Column("month", sa.Text, primary_key=True),
        *(sa.Column(f"{test}_{bound}", sa.Double) for test in _TESTS for bound in _BOUNDS),
    )
    op.create_table(
        "pair_blocks",
        _station_id(),
        sa.Column("start", sa.BigInteger, primary_key=True),
        sa.Column("packed", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "pairings",
        _station_id(),
        sa.Column("recipe", sa.Text, nullable=False),
        sa.Column("outcome", sa.Text, nullable=False),
    )
    op.create_table(
        "series_changes",
        _station_id(),
        sa.Column("since", sa.BigInteger, nullable=False),
        sa.Column("data_version", sa.Integer, nullable=False),
    )

    op.execute(
        'INSERT INTO pair_values SELECT station_id, start, "end", month, ground, satellite '
        "FROM pairs"
    )
    fences = ", ".join(
        f"(SELECT f.{bound} FROM network_fences f WHERE f.network = s.network AND {condition})"
        for condition in _TESTS.values()
        for bound in _BOUNDS
    )
    op.execute(
        f"INSERT INTO pair_fences SELECT p.station_id, p.month, {fences} "
        "FROM (SELECT DISTINCT station_id, month FROM pairs) p "
        "JOIN station_registry s ON s.id = p.station_id"
    )
    op.drop_table("pairs")

    if op.get_bind().dialect.name == "postgresql":
        for table in ("station_registry", "areas", "network_coverage"):
            op.execute(f"CREATE INDEX ix_{table}_geometry ON {table} USING gist (geometry)")
        op.execute("CREATE INDEX ix_station_registry_lat_lon ON station_registry (lat, lon)")


def _station_id() -> sa.Column[int]:
    station = sa.ForeignKey("station_registry.id")
    return sa.Column("station_id", sa.Integer, station, nullable=False, primary_key=True)
