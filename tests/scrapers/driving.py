"""Configure and run the harvester as an operator would."""

import json
import sqlite3
from contextlib import closing

from tests.scrapers.cases import CASES
from tests.support import cli, write

NO_WAITING = {"request_gap_s": 0, "retry_wait_s": 0}


def configure(sources, more=""):
    """Every source must be given a base_url, so that none can reach its real address."""
    tables = [more]
    for name, settings in sources.items():
        assert "://" not in settings["base_url"] or "://127.0.0.1:" in settings["base_url"]
        tables.append(f"[sources.{name}]")
        tables += [f"{key} = {json.dumps(value)}" for key, value in (NO_WAITING | settings).items()]
    write("vgi-solar.toml", "\n".join(tables))


def mocked(name, server, more="", **settings):
    case = CASES[name](server)
    configure({name: {"base_url": server.url, **case.settings, **settings}}, more)
    return case


def harvest(expect=0):
    return cli("harvest", "--once", expect=expect).err


def sql(query):
    with closing(sqlite3.connect("vgi-solar.gpkg")) as connection:
        return connection.execute(query).fetchall()


def stored(table="readings"):
    return [ghi for (ghi,) in sql(f"SELECT ghi FROM {table} ORDER BY station_id, start")]
