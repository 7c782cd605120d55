"""GDAL's own programs against the file and against a running server."""

import subprocess

import geopandas as gpd
import pytest

from tests.support import cli, exported, missing, program
from vgi_solar.store.layers.catalogue import COLLECTIONS

SYSTEM_PYTHON = "/usr/bin/python3"


def run(name, *arguments):
    done = subprocess.run(
        [program(name), *map(str, arguments)], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


@pytest.fixture
def server(served):
    return f"OAPIF:{served}/ogc"


@pytest.mark.parametrize("name", COLLECTIONS)
def test_ogr2ogr_reads_every_collection(server, validated, name):
    run("ogr2ogr", "-oo", "PAGE_SIZE=200", "out.gpkg", server, name)
    read, expected = gpd.read_file("out.gpkg"), exported(name, "--db", validated)
    assert len(read) == len(expected) > 0
    for field in COLLECTIONS[name].fields.values():
        if field.kind == "number":
            assert read[field.name].dtype.kind == "f", field.name
            assert read[field.name].sum() == pytest.approx(expected[field.name].sum())
        elif field.kind == "datetime":
            assert read[field.name].dtype.kind == "M"


def test_a_first_page_of_nulls_is_still_typed(server):
    assert "dni: Real" in run("ogrinfo", "-ro", "-so", server, "readings")


def test_gdals_filters(server, validated):
    pairs = exported("pairs", "--db", validated)
    where = "valid = 0 AND network = 'official'"
    run("ogr2ogr", "out.gpkg", server, "pairs", "-spat", -10, 35, 5, 45, "-where", where)
    assert (
        len(gpd.read_file("out.gpkg"))
        == len(pairs.query("~valid and network == 'official' and x > -10"))
        > 0
    )


@pytest.mark.parametrize("name", [name for name, c in COLLECTIONS.items() if not c.is_series])
def test_the_store_opens_as_layers(validated, name):
    summary = run("ogrinfo", "-ro", "-so", validated, name)
    assert f"Feature Count: {len(exported(name, '--db', validated))}\n" in summary
    assert "simulated: Integer(Boolean)" in summary


def test_the_store_and_an_export_pass_the_geopackage_validator(validated):
    if subprocess.run(
        [program(SYSTEM_PYTHON), "-c", "import osgeo_utils"], capture_output=True
    ).returncode:
        missing("Debian's python3-gdal is not installed")
    cli("export", "pairs", "-o", "pairs.gpkg", "--db", validated)
    for path in (validated, "pairs.gpkg"):
        assert (
            run(
                SYSTEM_PYTHON,
                "-m",
                "osgeo_utils.samples.validate_gpkg",
                "--extra",
                "--warning-as-error",
                path,
            )
            == ""
        )
