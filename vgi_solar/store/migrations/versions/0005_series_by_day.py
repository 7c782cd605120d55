"""Readings, estimates and pairs go into day rows, and views take their tables' names.

The collection `filled` is added, and the diagnosis and the fill get their own lists of changes.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import day_rows
from vgi_solar.store.bulk import insert_rows

revision = "0005"
down_revision = "0004"

_DAY = 86_400
# Bounds the memory. A day that two batches share gets two rows, which is allowed.
_BATCH_ROWS = 50_000


def upgrade() -> None:
    op.add_column("station_findings", sa.Column("parameters", sa.Text))

    slots = op.create_table(
        "day_slots",
        sa.Column("i", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("power", sa.Double, nullable=False),
    )
    op.bulk_insert(slots, [{"i": i, "power": 2.0 ** (i - 309)} for i in range(512)])

    # Each old table is dropped as soon as it can be, so that the next reuses its pages.
    op.drop_table("pair_blocks")
    components = ["ghi", "dni", "dhi"]
    _move("readings", _day_table("reading_days", components, may_be_null=True), components)

    product = sa.Column("product_id", sa.Integer, sa.ForeignKey("products.id"), nullable=False)
    estimated = ["ghi", "reliability"]
    _move("estimates", _day_table("estimate_days", estimated, product), estimated, "product_id")

    month, paired = sa.Column("month", sa.Text, nullable=False), ["ground", "satellite"]
    _move("pair_values", _day_table("pair_days", paired, month), paired, "month")

    _add_filled(components)
    for name in ("diagnosis_changes", "fill_changes"):
        since = sa.Column("since", sa.BigInteger, nullable=False)
        version = sa.Column("data_version", sa.Integer, nullable=False)
        op.create_table(name, _station_key(), since, version)
    # The stored findings are an earlier release's, so `run` is to renew them all.
    op.execute(
        f"INSERT INTO diagnosis_changes SELECT s.id, {-(2**62)}, data_version "
        "FROM station_registry s, store_state"
    )


def _add_filled(components: list[str]) -> None:
    op.add_column("store_state", sa.Column("filled_version", sa.Integer))
    op.add_column("store_state", sa.Column("filled_at", sa.BigInteger))
    suffixes = ("", "_low", "_high", "_method", "_as_read")
    _day_table("filled_days", [c + one for c in components for one in suffixes], may_be_null=True)
    op.create_table(
        "fill_methods",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("method", sa.Text, nullable=False),
    )
    for table in ("fill_sources", "pair_sources"):
        source = (sa.Column(name, sa.Text, primary_key=True) for name in ("kind", "name"))
        op.create_table(table, _station_key(), *source)
    op.create_table("fill_inputs", _station_key(), sa.Column("checksum", sa.Text, nullable=False))


def _station_key() -> sa.Column[int]:
    station = sa.ForeignKey("station_registry.id")
    return sa.Column("station_id", sa.Integer, station, primary_key=True, autoincrement=False)


def _day_table(
    name: str, values: list[str], *columns: sa.Column[Any], may_be_null: bool = False
) -> sa.Table:
    station = sa.ForeignKey("station_registry.id")
    parts: list[Any] = [
        sa.Column("station_id", sa.Integer, station, nullable=False),
        *columns,
        *(sa.Column(one, sa.BigInteger, nullable=False) for one in ("day", "start", "end")),
        sa.Column("last_end", sa.BigInteger, nullable=False),
        *(sa.Column(one, sa.Integer, nullable=False) for one in ("n", "step")),
        *(sa.Column(one, sa.LargeBinary) for one in ("offsets", "lengths")),
    ]
    for value in values:
        parts += [
            sa.Column(value, sa.Double),
            sa.Column(f"{value}_scale", sa.Double),
            sa.Column(f"{value}_base", sa.BigInteger),
            sa.Column(f"{value}_codes", sa.LargeBinary),
        ]
        if not may_be_null:
            is_given = f"{value} IS NOT NULL OR {value}_codes IS NOT NULL"
            parts.append(sa.CheckConstraint(is_given, name=f"{value}_is_not_null"))
    product = [column.name for column in columns if column.name == "product_id"]
    key = sa.PrimaryKeyConstraint("station_id", "day", *product, "start", "end")
    table = op.create_table(name, *parts, key)
    if op.get_bind().dialect.name == "postgresql":
        # A compressed array would be decompressed again for each value that a view reads.
        op.execute(f"ALTER TABLE {name} SET (toast_tuple_target = 8160)")
    return table


def _move(old_name: str, new: sa.Table, values: list[str], label: str | None = None) -> None:
    """`label` is a column that is constant within a day row."""
    connection = op.get_bind()
    owner = ["station_id", *([label] if label else [])]
    names = [*owner, "start", "end", *values]
    old = sa.table(old_name, *map(sa.column, names))
    query = sa.select(old).order_by(old.c.station_id, old.c.start, old.c.end)
    with connection.execute(query, execution_options={"yield_per": _BATCH_ROWS}) as result:
        for batch in result.partitions(_BATCH_ROWS):
            if label == "product_id":
                batch = sorted(batch, key=lambda row: row[:2])
            for key, rows in groupby(batch, lambda row: row[: len(owner)]):
                for packed in _packed([row[len(owner) :] for row in rows], values):
                    cells = ((*key, *row) for row in zip(*packed.values(), strict=True))
                    insert_rows(connection, new, [*owner, *packed], cells)
    op.drop_table(old_name)
    if connection.dialect.name == "postgresql":
        op.execute(f"ANALYZE {new.name}")


def _packed(rows: list[Sequence[Any]], names: list[str]) -> Iterator[day_rows.DayRows]:
    """The day rows for rows of a start, an end and the named values."""
    start, end, *values = zip(*rows, strict=True)
    is_numeric = set(map(type, (*start, *end))) == {int} and all(
        set(map(type, column)) <= {float, type(None)} for column in values
    )
    if is_numeric:
        arrays = {name: np.array(column, float) for name, column in zip(names, values, strict=True)}
        if "dni" in arrays or not any(np.isnan(array).any() for array in arrays.values()):
            yield day_rows.pack(TimeSeries(np.array(start), np.array(end), arrays))
            return
    # SQLite lets other programs store a text in any column, and PostgreSQL a NaN where null is
    # refused. Halving finds such rows, and rows of one interval keep whatever they are given.
    if len(rows) > day_rows.MAX_INTERVALS:
        yield from _packed(rows[: len(rows) // 2], names)
        yield from _packed(rows[len(rows) // 2 :], names)
        return
    days = [int(one // _DAY) if isinstance(one, int | float) else 0 for one in start]
    ones = [1] * len(start)
    times = {"day": days, "start": start, "end": end, "last_end": end, "n": ones, "step": ones}
    yield {**times, **dict(zip(names, values, strict=True))}
