"""The column types that SQL lacks. All that differs between the databases' geometry is here."""

import datetime as dt
import struct
from functools import lru_cache
from typing import Any

import shapely
import sqlalchemy as sa
from sqlalchemy.types import TypeEngine, UserDefinedType

SRID = 4326
_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
# The years 1 to 9999.
_FIRST_TIME, _LAST_TIME = -62_135_596_800, 253_402_300_799

# "GP", version 0, little-endian with no envelope (GeoPackage 1.3, clause 2.1.3).
_BLOB_HEADER = b"GP\0\1" + struct.pack("<i", SRID)


class UnixTime(sa.TypeDecorator[int]):
    """Whole seconds since 1970 in UTC. Integers compare rightly, where text forms do not."""

    impl = sa.BigInteger
    cache_ok = True


class _Declared(UserDefinedType[Any]):
    """A GeoPackage's own type, which SQLite merely records."""

    cache_ok = True

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def get_col_spec(self, **_: Any) -> str:
        return self.kind


class CalendarTime(sa.TypeDecorator[int]):
    """Unix seconds to Python, but a date-time to a GIS that opens the table as a layer."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def load_dialect_impl(self, dialect: sa.Dialect | None) -> TypeEngine[Any]:
        is_postgis = dialect is not None and dialect.name == "postgresql"
        return sa.DateTime(timezone=True) if is_postgis else _Declared("DATETIME")

    def process_bind_param(self, value: int | None, dialect: sa.Dialect) -> Any:
        if value is None:
            return None
        moment = _EPOCH + dt.timedelta(seconds=min(max(value, _FIRST_TIME), _LAST_TIME))
        # One fixed width, so that the texts sort as the times do.
        return moment if dialect.name == "postgresql" else f"{moment.isoformat()[:19]}.000Z"

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> int | None:
        moment = dt.datetime.fromisoformat(value) if isinstance(value, str) else value
        return None if moment is None else int(moment.timestamp())


class Shape(sa.TypeDecorator[shapely.Geometry]):
    """A shapely geometry in longitude and latitude, with no need for SpatiaLite."""

    impl = sa.LargeBinary
    cache_ok = True
    # Read by GeoAlchemy2's hooks as a table is created. Migrations say which indexes there are.
    spatial_index = False

    def __init__(self, kind: str) -> None:
        super().__init__()
        self.kind = kind

    def load_dialect_impl(self, dialect: sa.Dialect | None) -> TypeEngine[Any]:
        # GeoAlchemy2's hooks ask with no dialect. It is imported late because, once it is,
        # reflecting a geometry column on SQLite needs SpatiaLite.
        if dialect is not None and dialect.name == "postgresql":
            from geoalchemy2 import Geometry

            return Geometry(self.kind, SRID, spatial_index=False)
        return _Declared(self.kind)

    def process_bind_param(self, value: shapely.Geometry | None, dialect: sa.Dialect) -> Any:
        if value is None:
            return None
        if dialect.name == "postgresql":
            from geoalchemy2 import WKBElement

            # Plain WKB would be sent as text, which loses the last digit.
            ewkb = shapely.to_wkb(shapely.set_srid(value, SRID), hex=True, include_srid=True)
            return WKBElement(ewkb, SRID, extended=True)
        return _BLOB_HEADER + value.wkb

    def process_result_value(self, value: Any, dialect: sa.Dialect) -> shapely.Geometry | None:
        if value is None:
            return None
        is_postgis = dialect.name == "postgresql"
        return _from_wkb(bytes(value.data) if is_postgis else value[len(_BLOB_HEADER) :])


# An area's outline comes with each of its hundreds of rows.
_from_wkb = lru_cache(maxsize=256)(shapely.from_wkb)
