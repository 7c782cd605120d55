"""Which values each station has in a series, and over what period."""

from collections.abc import Sequence

import sqlalchemy as sa

from vgi_solar.query.withholding import Withheld
from vgi_solar.store import schema
from vgi_solar.store.day_rows import value_columns
from vgi_solar.store.layers.catalogue import Collection

# The first start and the last end, as Unix times.
Period = tuple[int, int]


def periods_by_station(
    connection: sa.Connection,
    series: Collection,
    names: Sequence[str],
    withheld: Withheld,
    stations: Sequence[str] | None = None,
) -> dict[str, dict[str, Period]]:
    """By station, the period of each named value that it has. Withheld networks are left out.

    It reads only the day rows, so a period also covers any gaps on its first and last day.
    """
    assert series.series is not None
    days, registry = series.series.days, schema.stations
    bounds: list[sa.ColumnElement[int]] = []
    for name in names:
        plain, _, base, _ = days.c[*value_columns(name)]
        is_present = plain.is_not(None) | base.is_not(None)
        bounds += [
            sa.func.min(sa.case((is_present, days.c.start))),
            sa.func.max(sa.case((is_present, days.c.last_end))),
        ]
    select = sa.select(registry.c.station, *bounds).join_from(registry, days)
    select = select.where(registry.c.network.not_in(withheld.networks))
    if stations is not None:
        select = select.where(registry.c.station.in_(stations))
    found = {}
    for station, *times in connection.execute(select.group_by(registry.c.station)):
        periods = zip(names, times[::2], times[1::2], strict=True)
        found[station] = {name: (start, end) for name, start, end in periods if start is not None}
    return {station: periods for station, periods in found.items() if periods}
