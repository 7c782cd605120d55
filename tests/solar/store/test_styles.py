"""The styles in a GeoPackage. How QGIS draws them is tested with QGIS."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support import cli, write
from vgi_solar.store.layers.catalogue import COLLECTIONS

COMMANDS = {
    "vgi-solar.gpkg": ["validate"],
    "out.gpkg": ["export", "stations", "-o", "out.gpkg"],
}


@pytest.fixture(autouse=True)
def _store(validated):
    shutil.copy(validated, "vgi-solar.gpkg")


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_each_layer_with_shapes_has_one_default_however_often_it_is_validated():
    before = sql("vgi-solar.gpkg", "SELECT * FROM layer_styles")
    cli("validate")
    assert sql("vgi-solar.gpkg", "SELECT * FROM layer_styles") == before
    defaults = sql("vgi-solar.gpkg", "SELECT f_table_name FROM layer_styles WHERE useAsDefault")
    shaped = [name for name, c in COLLECTIONS.items() if c.geometry_type and not c.is_series]
    assert [name for (name,) in defaults] == shaped


def test_a_validation_renews_the_styles():
    sql("vgi-solar.gpkg", "UPDATE store_state SET simulated = 1")
    cli("validate")
    texts = sql("vgi-solar.gpkg", "SELECT styleQML FROM layer_styles")
    assert {"(simulated)" in text for (text,) in texts} == {True}


@pytest.mark.parametrize("path", COMMANDS)
def test_a_users_styles_are_kept_even_under_our_name(path):
    cli(*COMMANDS[path])
    sql(
        path,
        "UPDATE layer_styles SET useAsDefault = 0, styleQML = 'over' WHERE styleName LIKE '%grade'",
    )
    sql(
        path,
        "INSERT INTO layer_styles (f_table_name, styleName, styleQML, useAsDefault) "
        "VALUES ('stations', 'mine', 'new', 1)",
    )
    cli(*COMMANDS[path])
    kept = "SELECT substr(styleQML, 1, 5), useAsDefault FROM layer_styles"
    kept += " WHERE f_table_name = 'stations'"
    assert sorted(sql(path, kept)) == [("<qgis", 0), ("<qgis", 0), ("new", 1), ("over", 0)]


def test_an_export_never_destroys_a_saved_project():
    cli(*COMMANDS["out.gpkg"])
    sql("out.gpkg", "CREATE TABLE qgis_projects (name, metadata, content)")
    assert "has other layers" in cli(*COMMANDS["out.gpkg"], expect=2).err


def test_an_export_replaces_a_file_that_is_no_geopackage():
    write("out.gpkg", "a failed download")
    cli(*COMMANDS["out.gpkg"])
    assert sql("out.gpkg", "SELECT count(*) FROM layer_styles") == [(3,)]
