"""Show day rows to SQL as one row per interval, and let SQL repair readings and estimates.

Each series has two views. One, such as `reading_rows`, also has the day row's key, by which
queries skip whole days. The other, such as `readings`, has the columns that users know.

A repair first splits the day row that it touches into rows of one interval, whose columns are
plain, and then changes those as it would any table's. `ingest.repack` joins them again.
The SQL uses no function that a plain SQLite client lacks.
"""

import sqlalchemy as sa

from vgi_solar.clock import DAY, HOUR
from vgi_solar.store import schema
from vgi_solar.store.bulk import run_sql
from vgi_solar.store.day_rows import EXPONENT_BITS, MAX_INTERVALS, value_columns
from vgi_solar.store.schema import Series

_REPAIRABLE = (schema.READINGS, schema.ESTIMATES)
# The rows that each kind of statement touches, as a trigger names them.
_TOUCHED = {"INSERT": ["NEW"], "UPDATE": ["OLD", "NEW"], "DELETE": ["OLD"]}
_RAISE_VERSION = "UPDATE store_state SET data_version = data_version + 1"


def view_names() -> list[str]:
    """Each before the view that it reads."""
    return [name for series in schema.SERIES for name in (series.name, series.rows.name)]


def create_views(connection: sa.Connection) -> None:
    """Create the views of every series, and their triggers."""
    is_sqlite = connection.dialect.name == "sqlite"
    for series in schema.SERIES:
        shown = _listed([column.name for column in schema.shown_columns(series.rows)])
        run_sql(connection, f"CREATE VIEW {series.rows.name} AS {_rows(series, is_sqlite)}")
        run_sql(connection, f"CREATE VIEW {series.name} AS SELECT {shown} FROM {series.rows.name}")
    for series in _REPAIRABLE:
        if is_sqlite:
            _create_sqlite_triggers(connection, series)
        else:
            _create_postgres_trigger(connection, series)


def _rows(series: Series, is_sqlite: bool) -> str:
    def code(digits: str) -> str:
        width = f"(length(d.{digits}) / d.n)"
        text = f"substr(d.{digits}, 1 + slot.i * {width}, {width})"
        return f"CAST({text} AS BIGINT)" if is_sqlite else f"encode({text}, 'escape')::bigint"

    def value(name: str) -> str:
        plain, codes, base, scale = value_columns(name)
        k = f"(nullif({code(codes)}, 0) + d.{base})"
        power = f"(SELECT p.power FROM day_slots p WHERE p.i = ({k} & {2**EXPONENT_BITS - 1}))"
        return (
            f"CASE WHEN d.{scale} IS NOT NULL THEN {k} / d.{scale} "
            f"WHEN d.{base} IS NOT NULL THEN ({k} >> {EXPONENT_BITS}) * {power} "
            f"ELSE d.{plain} END"
        )

    start = f"d.start + d.step * coalesce({code('offsets')}, slot.i)"
    length = f'coalesce({code("lengths")}, d."end" - d.start)'
    # With the casts, SQLite compares times with texts, such as strftime's, as numbers.
    unpacked = {
        "start": f"CAST({start} AS BIGINT)",
        "end": f"CAST({start} + {length} AS BIGINT)",
        **{name: value(name) for name in series.values},
    }
    source = f"{series.days.name} d"
    if series is schema.PAIRS:
        source += " LEFT JOIN pair_fences f ON f.station_id = d.station_id AND f.month = d.month"
    if is_sqlite:
        # CROSS JOIN fixes the order of the loops.
        source += " CROSS JOIN day_slots slot ON slot.i < d.n"
        columns = {**unpacked, "slot": "slot.i"}
    else:
        # LIMIT keeps PostgreSQL from unpacking a value again wherever it is used, and from
        # planning for a thousand intervals in each row.
        source += (
            f" CROSS JOIN LATERAL (SELECT slot.i, {_aliased(unpacked)} "
            f"FROM generate_series(0, d.n - 1) slot (i) LIMIT {MAX_INTERVALS}) u"
        )
        columns = {**{name: f'u."{name}"' for name in unpacked}, "slot": "u.i"}
    for name in (name for name in series.values if name.endswith("_method")):
        method = f"m.id = CAST({columns[name]} AS INTEGER)"
        columns[name] = f"(SELECT m.method FROM fill_methods m WHERE {method})"
    columns |= {"first_start": "d.start", "first_end": 'd."end"'}
    if series is schema.PAIRS:
        columns |= _errors_and_flags(columns)
    selected = {c.name: columns.get(c.name, f"d.{c.name}") for c in series.rows.c}
    return f"SELECT {_aliased(selected)} FROM {source}"


def _errors_and_flags(pair: dict[str, str]) -> dict[str, str]:
    """Each day of data moves the fences, so a pair's flags are computed as it is read."""
    error = f"({pair['satellite']} - {pair['ground']})"
    relative = f"CASE WHEN {pair['ground']} > 0 THEN 100 * {error} / {pair['ground']} END"
    errors = {"abs": error, "abs_month": error, "rel": relative, "rel_month": relative}

    def is_beyond(test: str, suffix: str, if_undefined: str) -> str:
        fences = f"f.{test}_lower{suffix} AND f.{test}_upper{suffix}"
        return f"coalesce({errors[test]} NOT BETWEEN {fences}, {if_undefined})"

    outliers = {f"outlier_{test}": is_beyond(test, "", "TRUE") for test in errors}
    twice_middle = _remainder(f"({pair['start']} + {pair['end']})", 2 * DAY)
    return {
        "hour": f"CAST({twice_middle} / {2 * HOUR} AS INTEGER)",
        "error": error,
        "relative_error": relative,
        **outliers,
        "extreme": " OR ".join(is_beyond(test, "_extreme", "FALSE") for test in errors),
        "valid": f"NOT ({' OR '.join(outliers.values())})",
    }


def _create_sqlite_triggers(connection: sa.Connection, series: Series) -> None:
    for event in _TOUCHED:
        body = ";\n".join([_RAISE_VERSION, *_repair(series, event)])
        run_sql(
            connection,
            f"CREATE TRIGGER {series.name}_{event.lower()} INSTEAD OF {event} ON {series.name} "
            f"BEGIN\n{body};\nEND",
        )


def _create_postgres_trigger(connection: sa.Connection, series: Series) -> None:
    """It runs as the store's owner, so a grant on the view is all that a user needs."""
    function = f"vgi_solar_repair_{series.name}()"
    own_schema = connection.scalar(sa.select(sa.func.quote_ident(sa.func.current_schema())))
    cases = "\n".join(
        f"WHEN '{event}' THEN {'; '.join(_repair(series, event))}; RETURN {touched[-1]};"
        for event, touched in _TOUCHED.items()
    )
    # Raising the version also waits for other writers. Once in a transaction is enough.
    run_sql(
        connection,
        f"""CREATE OR REPLACE FUNCTION {function} RETURNS trigger LANGUAGE plpgsql
        SECURITY DEFINER SET search_path = {own_schema}, pg_temp SET jit = off AS $$ BEGIN
            IF current_setting('vgi_solar.repairing', true) IS DISTINCT FROM 'on' THEN
                {_RAISE_VERSION};
                PERFORM set_config('vgi_solar.repairing', 'on', true);
            END IF;
            CASE TG_OP {cases} END CASE;
        END $$""",
    )
    run_sql(connection, f"REVOKE ALL ON FUNCTION {function} FROM PUBLIC")
    run_sql(
        connection,
        f"CREATE TRIGGER repair INSTEAD OF INSERT OR UPDATE OR DELETE ON {series.name} "
        f"FOR EACH ROW EXECUTE FUNCTION {function}",
    )


def _repair(series: Series, event: str) -> list[str]:
    """The statements that carry out one row's INSERT, UPDATE or DELETE.

    In SQLite, the user's OR REPLACE or OR IGNORE applies to each of them, except where it has an
    ON CONFLICT clause of its own.
    """
    days, new = series.days.name, _single_interval(series, "NEW")
    is_old = f'{_same_day(series, "OLD")} AND start = OLD.start AND "end" = OLD."end"'
    assignments = ", ".join(f'"{name}" = {value}' for name, value in new.items())
    change = {
        "INSERT": f"INSERT INTO {days} ({_listed(list(new))}) VALUES ({', '.join(new.values())})",
        "UPDATE": f"UPDATE {days} SET {assignments} WHERE {is_old}",
        "DELETE": f"DELETE FROM {days} WHERE {is_old}",
    }
    touched = _TOUCHED[event]
    marks = (_mark_changed(table.name, row) for table in schema.CHANGE_TABLES for row in touched)
    return [*(_split(series, row) for row in touched), change[event], *marks]


def _split(series: Series, row: str) -> str:
    """Replace the day row in which `row` lies, or would lie, with a row for each interval."""
    days, single = series.days.name, _single_interval(series, "r")
    holder = (
        f'SELECT start, "end" FROM {days} WHERE {_same_day(series, row)} '
        f'AND (start, "end") <= ({row}.start, {row}."end") ORDER BY start DESC, "end" DESC LIMIT 1'
    )
    key = [column.name for column in series.days.primary_key]
    # The first interval has the day row's own key, and overwrites it.
    overwritten = ", ".join(
        f"{column.name} = excluded.{column.name}"
        for column in series.days.c
        if column.name not in key
    )
    return (
        f"INSERT INTO {days} ({_listed(list(single))}) SELECT {', '.join(single.values())} "
        f"FROM {series.rows.name} r WHERE {_same_day(series, row)} AND n > 1 "
        f"AND (first_start, first_end) = ({holder}) "
        f"ON CONFLICT ({_listed(key)}) DO UPDATE SET {overwritten}"
    )


def _mark_changed(table: str, row: str) -> str:
    """As `changes.mark` does."""
    return (
        f"INSERT INTO {table} (station_id, since, data_version) "
        f"SELECT {row}.station_id, {row}.start, data_version FROM store_state "
        f"WHERE {row}.station_id IN (SELECT id FROM station_registry) AND {row}.start IS NOT NULL "
        "ON CONFLICT (station_id) DO UPDATE SET data_version = excluded.data_version, since = CASE "
        f"WHEN excluded.since < {table}.since THEN excluded.since "
        f"ELSE {table}.since END WHERE excluded.since < {table}.since "
        f"OR excluded.data_version > {table}.data_version"
    )


def _single_interval(series: Series, row: str) -> dict[str, str]:
    """By column, the day row that holds `row` alone."""
    own = {name: f'{row}."{name}"' for name in (*series.owner, "start", "end", *series.values)}
    return own | {"day": _day_of(row), "n": "1", "last_end": own["end"], "step": "1"}


def _same_day(series: Series, row: str) -> str:
    same = [f"{name} = {row}.{name}" for name in series.owner]
    return " AND ".join([*same, f"day = {_day_of(row)}"])


def _day_of(row: str) -> str:
    return f"CAST(({row}.start - {_remainder(f'{row}.start', DAY)}) / {DAY} AS BIGINT)"


def _remainder(number: str, divisor: int) -> str:
    """Never negative, unlike SQL's own for times before 1970."""
    return f"(({number} % {divisor} + {divisor}) % {divisor})"


def _listed(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _aliased(columns: dict[str, str]) -> str:
    return ", ".join(f'{sql} AS "{name}"' for name, sql in columns.items())
