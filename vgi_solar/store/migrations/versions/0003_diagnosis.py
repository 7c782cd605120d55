"""Findings and grades."""

import sqlalchemy as sa
from alembic import op

from vgi_solar.store.column_types import CalendarTime

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("store_state", sa.Column("diagnosed_version", sa.Integer))
    op.add_column("store_state", sa.Column("diagnosed_at", sa.BigInteger))
    # It was always null, and a validation must not wipe a diagnosis.
    op.drop_column("station_results", "grade")
    station = sa.ForeignKey("station_registry.id")
    op.create_table(
        "station_grades",
        sa.Column("station_id", sa.Integer, station, nullable=False, primary_key=True),
        sa.Column("grade", sa.Text, nullable=False),
        sa.Column("grade_reason", sa.Text, nullable=False),
        sa.Column("grade_evidence", sa.Text),
    )
    station = sa.ForeignKey("station_registry.id")
    op.create_table(
        "station_findings",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("station_id", sa.Integer, station, nullable=False, index=True),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("start", CalendarTime, nullable=False),
        sa.Column("end", CalendarTime, nullable=False),
        sa.Column("size", sa.Double),
        sa.Column("unit", sa.Text),
        sa.Column("confidence", sa.Double, nullable=False),
        sa.Column("evidence", sa.Text, nullable=False),
        sa.Column("message", sa.Text, nullable=False),
        sa.Column("impact", sa.Double, nullable=False),
        sa.Column("azimuth", sa.Double),
        sa.Column("sky_area", sa.Text),
    )
