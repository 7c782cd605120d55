import csv
import io
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

from tests.support import ODD_NAME, STATIONS, cli, exported
from vgi_solar.store.layers.catalogue import COLLECTIONS


def read_back(path, collection):
    if path.endswith(".parquet"):
        return (gpd if collection.geometry_type else pd).read_parquet(path)
    return pd.read_csv(path) if path.endswith(".csv") else gpd.read_file(path)


@pytest.mark.parametrize("name", COLLECTIONS)
@pytest.mark.parametrize("suffix", [".csv", ".geojson", ".gpkg", ".parquet"])
def test_every_collection_in_every_format(validated, name, suffix):
    collection, expected = COLLECTIONS[name], exported(name, "--db", validated)
    cli("export", name, "-o", f"out{suffix}", "--db", validated)
    frame = read_back(f"out{suffix}", collection)
    assert len(frame) == len(expected) > 0
    numbers = [
        field.name for field in collection.fields.values() if field.kind in ("number", "integer")
    ]
    pd.testing.assert_frame_equal(frame[numbers].astype(float), expected[numbers].astype(float))
    if suffix != ".csv" and collection.geometry_type:
        assert set(frame.geom_type) == {collection.geometry_type}
        assert frame.is_valid.all()


@pytest.mark.parametrize("suffix", [".gpkg", ".parquet"])
def test_an_empty_collection_keeps_its_types(suffix):
    STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    assert "Not validated yet" in cli("export", "pairs", "-o", f"out{suffix}").err
    frame = read_back(f"out{suffix}", COLLECTIONS["pairs"])
    assert [frame[name].dtype.kind for name in ("start", "error", "valid")] == ["M", "f", "b"]


def test_a_name_is_no_formula_but_a_negative_band_is_a_number(validated):
    names = [
        row["name"]
        for row in csv.DictReader(io.StringIO(cli("export", "stations", "--db", validated).out))
    ]
    assert f"'{ODD_NAME}" in names
    assert "-5" in set(exported("area_errors", "--db", validated)["group_id"])


def test_exports_can_be_imported_again(validated, empty):
    for name, kind in (
        ("stations", "stations"),
        ("readings", "ground"),
        ("estimates", "satellite"),
    ):
        cli("export", name, "-o", f"{name}.csv", "--db", validated)
        cli("import", kind, f"{name}.csv")
    cli("validate")
    cli("diagnose")
    for name in ("stations", "pairs"):
        assert cli("export", name).out == cli("export", name, "--db", validated).out


def test_where(each_validated):
    rows = exported(
        "station_errors", "--where", "month=null", "--where", "hour=12", "--db", each_validated
    )
    assert (len(rows), set(rows["hour"]), rows["month"].isna().all()) == (10, {12}, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing"], "station_errors"),
        (["pairs", "-o", "x.shp"], ".parquet"),
        (["pairs", "-o", "no/x.csv"], "no/x.csv"),
        (["pairs", "--where", "hour=noon"], "whole number"),
        (["pairs", "--where", "colour=red"], "'colour'"),
    ],
)
def test_bad_requests(validated, arguments, message):
    assert message in cli("export", *arguments, "--db", validated, expect=2).err
    assert not list(Path().iterdir())


def test_an_export_never_overwrites_a_store(validated):
    Path("copy.gpkg").write_bytes(validated.read_bytes())
    for db in ("copy.gpkg", validated):
        assert (
            "is a vgi-solar store"
            in cli("export", "pairs", "-o", "copy.gpkg", "--db", db, expect=2).err
        )
    assert Path("copy.gpkg").read_bytes() == validated.read_bytes()


def test_an_export_never_destroys_other_layers(validated):
    for name, code in (("stations", 0), ("stations", 0), ("coverage", 2)):
        cli("export", name, "-o", "mine.gpkg", "--db", validated, expect=code)
    assert len(gpd.read_file("mine.gpkg", layer="stations")) == len(STATIONS)
