"""Store what an analysis derives: the pairs, and the tables of results."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.clock import DAY
from vgi_solar.series.timeseries import TimeSeries
from vgi_solar.store import day_rows, schema
from vgi_solar.store.bulk import read_frame, write_frame
from vgi_solar.store.day_rows import DayRows
from vgi_solar.store.day_tables import ALWAYS, StoredSeries


def pack_pairs(pairs: TimeSeries) -> DayRows:
    """The day rows of ordered pairs, with `ground` and `satellite` [W/m²]. A pure function."""
    # A pair belongs to the UTC month of its middle. The calendar is slow, so each run of pairs
    # on one day asks it once.
    day = pairs.middle // DAY
    first = np.flatnonzero(np.diff(day, prepend=day[:1] - 1))
    months = np.repeat(day[first].astype("M8[D]").astype("M8[M]"), np.diff(first, append=day.size))
    rows = day_rows.pack(pairs, {"month": months.astype(np.int64)})
    return rows and {**rows, "month": np.array(rows["month"], "M8[M]").astype(str).tolist()}


def replace_pairs(
    connection: sa.Connection, station_id: int, packed: DayRows, since: int = ALWAYS
) -> None:
    """Replace a station's pairs that start at `since` or later with those from `pack_pairs`."""
    stored, day = StoredSeries(connection, schema.PAIRS, station_id), since // DAY
    earlier: DayRows = {}
    if since != ALWAYS:
        same_day = stored.read((day, day))
        earlier = pack_pairs(same_day[same_day.start < since])
    stored.delete((day, -ALWAYS))
    stored.insert(earlier)
    stored.insert(packed)


def replace_tables(connection: sa.Connection, frames: Mapping[sa.Table, pd.DataFrame]) -> None:
    """Replace all rows of some tables. Give each table after those that it refers to."""
    for table in reversed(list(frames)):
        connection.execute(table.delete())
    for table, frame in frames.items():
        # Numbered here, so that the same data gives the same feature ids.
        write_frame(connection, table, frame.assign(id=np.arange(1, len(frame) + 1)))


def replace_diagnoses(
    connection: sa.Connection, grades: pd.DataFrame, findings: pd.DataFrame
) -> None:
    """Replace the grades and findings of the stations in `grades`, and keep the others'."""
    frames = {}
    for table, new in ((schema.station_grades, grades), (schema.station_findings, findings)):
        stored = read_frame(connection, sa.select(table).order_by(*table.primary_key))
        kept = stored[~stored["station_id"].isin(grades["station_id"])]
        both = pd.concat([kept, new]) if len(kept) and len(new) else max(new, kept, key=len)
        frames[table] = both.sort_values("station_id", kind="stable")
    replace_tables(connection, frames)
