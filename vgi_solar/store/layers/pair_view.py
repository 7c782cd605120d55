"""The `pairs` view: each pair's errors and flags, from its two values and its month's fences."""

from typing import Any

import sqlalchemy as sa

from vgi_solar.clock import DAY, HOUR
from vgi_solar.store import schema


def create_pair_view(connection: sa.Connection) -> None:
    query = _query().compile(connection, compile_kwargs={"literal_binds": True})
    # With no parameters the driver takes the text as it is.
    plain = {"no_parameters": True}
    sql = f"CREATE VIEW {schema.pairs.name} AS {query}".replace("%%", "%")
    connection.exec_driver_sql(sql, execution_options=plain)


def _query() -> sa.Select[*tuple[Any, ...]]:
    pair, fences = schema.pair_values.c, schema.pair_fences.c
    error = pair.satellite - pair.ground
    relative = sa.case((pair.ground > 0, (100 * error).op("/")(pair.ground)))
    errors = {"abs": error, "abs_month": error, "rel": relative, "rel_month": relative}

    def is_beyond(test: str, suffix: str, if_undefined: bool) -> sa.ColumnElement[bool]:
        lower, upper = (fences[f"{test}_{bound}{suffix}"] for bound in ("lower", "upper"))
        return sa.func.coalesce(~errors[test].between(lower, upper), if_undefined, type_=sa.Boolean)

    outliers = {f"outlier_{test}": is_beyond(test, "", True) for test in errors}
    twice_middle = sa.type_coerce(pair.start + pair.end, sa.BigInteger)
    # SQL's remainder is negative before 1970.
    hour = (twice_middle % (2 * DAY) + 2 * DAY) % (2 * DAY) // (2 * HOUR)
    derived: dict[str, sa.ColumnElement[Any]] = {
        "hour": sa.cast(hour, sa.Integer),
        "error": error,
        "relative_error": relative,
        **outliers,
        "extreme": sa.or_(*(is_beyond(test, "_extreme", False) for test in errors)),
        "valid": ~sa.or_(*outliers.values()),
    }
    available = dict(pair.items()) | derived
    columns = [available[column.name].label(column.name) for column in schema.pairs.c]
    # An outer join, so that the database walks the pairs in their order and looks the fences up.
    on = (fences.station_id == pair.station_id) & (fences.month == pair.month)
    return sa.select(*columns).select_from(schema.pair_values.outerjoin(schema.pair_fences, on))
