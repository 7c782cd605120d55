"""Keep what PostgreSQL's roles may do with the collections, while an upgrade makes them anew."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sqlalchemy as sa

from vgi_solar.store.bulk import run_sql

_AS_STATEMENTS = sa.text(
    """SELECT format('GRANT %s ON %I TO %s%s', a.privilege_type, c.relname,
        CASE a.grantee WHEN 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END,
        CASE WHEN a.is_grantable THEN ' WITH GRANT OPTION' END)
    FROM pg_class c, aclexplode(c.relacl) a
    WHERE c.relname = ANY(:names) AND pg_table_is_visible(c.oid) AND a.grantee <> c.relowner"""
)


@contextmanager
def kept(connection: sa.Connection, names: Sequence[str]) -> Iterator[None]:
    """After the block, grant again what was granted on these tables or views before it."""
    is_postgres = connection.dialect.name == "postgresql"
    grants = connection.scalars(_AS_STATEMENTS, {"names": list(names)}).all() if is_postgres else []
    yield
    for grant in grants:
        run_sql(connection, grant)
