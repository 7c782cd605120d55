"""Replace a store's results with those of a validation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa

from vgi_solar.jobs.pair_cache import Spool
from vgi_solar.store import schema
from vgi_solar.store.bulk import insert_for, write_frame
from vgi_solar.store.ingest import write_places
from vgi_solar.store.records import ALWAYS
from vgi_solar.validation.flags import ERROR_KINDS
from vgi_solar.validation.pairs import PACKED_BYTES, Pairs, month_names
from vgi_solar.validation.pipeline import Results

_BOUNDS = ["lower", "upper", "lower_extreme", "upper_extreme"]
# Writing costs much for each frame, so stations with few new pairs go together, up to this many.
_FRAME_ROWS = 10_000


class Renewal(NamedTuple):
    """A station whose pairs are new from `since` on. The texts are those of `schema.pairings`."""

    station_id: int
    since: int
    recipe: str
    outcome: str


def replace_pairs(
    connection: sa.Connection, spool: Spool, renewals: Sequence[Renewal], n_stations: int
) -> None:
    if not renewals:
        return
    for table in (schema.pair_values, schema.pair_blocks):
        if sum(one.since == ALWAYS for one in renewals) == n_stations:
            # SQLite then frees whole pages, and not row by row.
            connection.execute(table.delete())
        else:
            stale = (table.c.station_id == sa.bindparam("key")) & (
                table.c.start >= sa.bindparam("since")
            )
            keys = [{"key": one.station_id, "since": one.since} for one in renewals]
            connection.execute(table.delete().where(stale), keys)

    waiting: list[tuple[int, int, bytes]] = []
    for one in renewals:
        waiting += [(one.station_id, *block) for block in spool.blocks(one.station_id, one.since)]
        if one is renewals[-1] or sum(len(b) for *_, b in waiting) > _FRAME_ROWS * PACKED_BYTES:
            _write_blocks(connection, waiting)
            waiting = []

    insert = insert_for(connection, schema.pairings)
    updates = {name: insert.excluded[name] for name in ("recipe", "outcome")}
    upsert = insert.on_conflict_do_update(index_elements=["station_id"], set_=updates)
    write_frame(connection, upsert, pd.DataFrame(renewals))


def replace_results(connection: sa.Connection, result: Results) -> None:
    ids = result.stations.set_index("station")["station_id"]
    station_errors = result.station_errors
    station_errors = station_errors.assign(
        station_id=station_errors["station"].map(ids).astype(int)
    )
    area_errors = pd.DataFrame(result.area_errors)
    area_errors["area_id"] = area_errors.groupby(["network", "group_by", "group_id"]).ngroup() + 1
    frames = {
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
    for table in reversed(frames):
        connection.execute(table.delete())
    for table, frame in frames.items():
        # Numbered here, so that the same data gives the same feature ids.
        write_frame(connection, table.insert(), frame.assign(id=np.arange(1, len(frame) + 1)))
    write_places(connection, result.stations)


def _write_blocks(connection: sa.Connection, blocks: list[tuple[int, int, bytes]]) -> None:
    names = schema.pair_blocks.c.keys()
    connection.execute(
        schema.pair_blocks.insert(), [dict(zip(names, block, strict=True)) for block in blocks]
    )
    parts = [Pairs.unpacked(packed) for *_, packed in blocks]
    pairs = Pairs.joined(parts)
    values = pd.DataFrame(
        {
            "station_id": np.repeat([block[0] for block in blocks], [*map(len, parts)]),
            "start": pairs.start,
            "end": pairs.end,
            "month": month_names(pairs.month),
            "ground": pairs.ground,
            "satellite": pairs.satellite,
        }
    )
    write_frame(connection, schema.pair_values.insert(), values)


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
