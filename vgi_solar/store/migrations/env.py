"""Run by Alembic, inside the transaction that `open_store` has begun."""

from alembic import context

from vgi_solar.store.formats import VERSION_TABLE

context.configure(
    connection=context.config.attributes["connection"],
    version_table=VERSION_TABLE,
    transactional_ddl=True,
)
context.run_migrations()
