"""What the harvester learns of stations, and its own records."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("station_registry", sa.Column("status_mark", sa.Text))
    op.add_column("station_registry", sa.Column("has_radiation", sa.Boolean))
    op.add_column("station_registry", sa.Column("from_lux", sa.Boolean))
    times = ("last_run", "last_success", "newest", "last_error_at", "blocked_until")
    op.create_table(
        "source_status",
        sa.Column("source", sa.Text, primary_key=True),
        *(sa.Column(name, sa.BigInteger) for name in times),
        sa.Column("outcome", sa.Text),
        sa.Column("last_error", sa.Text),
    )
    op.create_table(
        "harvest_runs",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("outcome", sa.Text, nullable=False),
        sa.Column("started", sa.BigInteger, nullable=False),
        sa.Column("finished", sa.BigInteger),
        sa.Column("requests", sa.Integer),
        sa.Column("new_rows", sa.Integer),
        sa.Column("remarks", sa.Text),
    )
    op.create_table(
        "source_memory",
        sa.Column("source", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
