"""Spatial conditions. Plain SQLite knows no geometry, but the tables of shapes are small enough
to test here, which also makes the two databases agree."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
import sqlalchemy as sa
from numpy.typing import NDArray

from vgi_gis.crs import Box, Figure, metres_from, project_all
from vgi_solar.errors import InputError
from vgi_solar.store import schema

RELATIONS = {
    "s_intersects": shapely.intersects,
    "s_disjoint": shapely.disjoint,
    "s_equals": shapely.equals,
    "s_touches": shapely.touches,
    "s_crosses": shapely.crosses,
    "s_overlaps": shapely.overlaps,
    "s_within": shapely.within,
    "s_contains": shapely.contains,
}


@dataclass
class Shapes:
    """One table's shapes, read and projected once however many conditions ask.

    A condition is true of the rows for which the test gives `wanted`: never of one with no shape.
    """

    connection: sa.Connection
    table: sa.Table
    _projected: dict[str, NDArray[Any]] = field(default_factory=dict)

    def related(self, relation: str, other: Box | Figure, wanted: bool) -> sa.ColumnElement[bool]:
        """Tested in the other's own CRS, where its sides are straight."""
        is_points = self.table is schema.stations
        if (
            is_points
            and relation == "s_intersects"
            and isinstance(other, Box)
            and other.is_geographic
        ):
            lon, (west, south, east, north) = self.table.c.lon, other.bounds
            across = lon.between(west, east) if west <= east else (lon >= west) | (lon <= east)
            inside = across & self.table.c.lat.between(south, north)
            return inside if wanted else ~inside
        if other.crs not in self._projected:
            self._projected[other.crs] = project_all(self._shapes, other.crs)
        try:
            with np.errstate(all="ignore"):
                results = RELATIONS[relation](self._projected[other.crs], other.shape)
        except shapely.errors.ShapelyError as fault:
            raise InputError(f"The geometry cannot be compared ({fault}); simplify it.") from None
        if relation == "s_disjoint":
            # What the CRS does not reach is far from anything drawn in it.
            results |= shapely.is_missing(self._projected[other.crs])
        return self._among(results == wanted)

    def near(self, point: Figure, metres: float, wanted: bool) -> sa.ColumnElement[bool]:
        try:
            return self._among((metres_from(point, self._shapes) <= metres) == wanted)
        except ValueError as fault:
            raise InputError(f"The distance cannot be measured: {fault}.") from None

    @cached_property
    def _rows(self) -> list[sa.Row[Any, Any]]:
        columns = self.table.c
        select = sa.select(columns.id, columns.geometry).where(columns.geometry.is_not(None))
        return list(self.connection.execute(select))

    @cached_property
    def _shapes(self) -> NDArray[Any]:
        return np.array([row.geometry for row in self._rows], object)

    def _among(self, chosen: NDArray[np.bool_]) -> sa.ColumnElement[bool]:
        ids = [row.id for row, is_chosen in zip(self._rows, chosen, strict=True) if is_chosen]
        return self.table.c.id.in_(
            sa.bindparam(None, ids, sa.Integer, expanding=True, literal_execute=True)
        )
