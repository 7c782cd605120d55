"""The key that a feature's id stands for."""

import re
from collections.abc import Sequence

import sqlalchemy as sa

from vgi_solar.clock import DAY
from vgi_solar.store import schema
from vgi_solar.store.layers.catalogue import Collection


def key_of(connection: sa.Connection, collection: Collection, feature_id: str) -> list[int] | None:
    """An id is a row's number, or else the station followed by the rest of the key."""
    if not (collection.is_series or collection.rows is schema.stations):
        return [int(feature_id)] if re.fullmatch(r"[0-9]{1,9}", feature_id) else None
    station, *numbers = feature_id.rsplit("_", len(collection.key) - 1)
    if "\0" in station or not all(re.fullmatch(r"-?[0-9]{1,10}", number) for number in numbers):
        return None
    stations = schema.stations
    station_id = connection.scalar(sa.select(stations.c.id).where(stations.c.station == station))
    key = [station_id, *map(int, numbers)]
    return key if station_id is not None and len(key) == len(collection.key) else None


def has_key(collection: Collection, key: Sequence[int]) -> sa.ColumnElement[bool]:
    # Bound as 64 bits, or PostgreSQL would refuse a ten-digit number for a narrower column.
    values = (sa.literal(number, sa.BigInteger) for number in key)
    same = [column == value for column, value in zip(collection.key, values, strict=True)]
    if collection.series is not None:
        same.append(collection.rows.c.day == key[1] // DAY)  # which the index has
    return sa.and_(*same)
