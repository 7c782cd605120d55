"""The manual's examples run, and its reference tables match the code."""

import re
import shlex
import shutil
import sqlite3
import tomllib
from contextlib import closing
from pathlib import Path

from tests.support import STATIONS, cli, made_up_series
from vgi_scrapers.schedule.registry import SOURCES, configured
from vgi_solar.settings import Settings
from vgi_solar.store.layers.catalogue import COLLECTIONS

CHECKOUT = Path(__file__).parent.parent


def page(name):
    return (CHECKOUT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return "".join(re.findall(f"```{language}\n(.*?)```", page(name), re.S))


def test_the_examples_run(capsys):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    for name, rows in zip(("ground.csv", "satellite.csv"), made_up_series(), strict=True):
        rows.to_csv(name, index=False)
    for line in (
        blocks("README.md", "sh") + blocks("docs/reference/collections.md", "sh")
    ).splitlines():
        if line.startswith("vgi-solar") and line.split()[1] not in ("serve", "harvest"):
            cli(*shlex.split(line, comments=True)[1:])
    assert Path("stations.gpkg").exists()

    exec(blocks("README.md", "python") + blocks("docs/reference/python.md", "python"), {})
    printed = capsys.readouterr().out
    assert "official" in printed
    assert "814.166667" in printed


def test_the_sql_examples_run(validated):
    with closing(sqlite3.connect(shutil.copy(validated, "own.gpkg"))) as store:
        text = blocks("docs/how-to/sql.md", "sql").replace("aemet.8221", "official.007")
        *queries, repair = text.strip().removesuffix(";").split(";")
        assert all(store.execute(query).fetchall() for query in queries)
        (before,) = store.execute("SELECT sum(ghi) FROM readings").fetchone()
        store.execute(repair)
        assert store.execute("SELECT sum(ghi) FROM readings").fetchone()[0] < before


def test_the_settings_shown_are_the_defaults():
    shown = tomllib.loads(blocks("docs/reference/settings.md", "toml"))
    assert shown == Settings().model_dump(exclude_none=True, exclude={"sources"})


def test_the_example_sources_are_soundly_configured():
    name = "docs/reference/sources.md"
    assert configured(Settings.checked(tomllib.loads(blocks(name, "toml")), name))


def test_every_source_is_listed_with_its_cadence_evidence_and_settings():
    manual = page("docs/reference/sources.md")
    for name, source in SOURCES.items():
        row = re.search(rf"^\| `{name}` \|.*", manual, re.M)[0]
        assert f"| {source.every_minutes:g} | {source.evidence.capitalize()}" in row
        for setting in source.settings.model_fields:
            assert f"`{setting}`" in manual or f"\n{setting} = " in manual, (name, setting)


def test_every_collection_is_listed_with_fields_that_it_has():
    rows = dict(
        re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", page("docs/reference/collections.md"), re.M)
    )
    assert list(rows) == list(COLLECTIONS)
    for name, text in rows.items():
        listed = " ".join(re.findall("`(.*?)`", text)).split()
        assert set(listed) - {"_valid", "removed_*"} <= set(COLLECTIONS[name].fields)
