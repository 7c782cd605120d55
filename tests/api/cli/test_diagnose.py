"""`diagnose`, `check` and the corrected export, on simulated stations."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.solar.diagnosis import simulated
from tests.support import cli, exported, write
from vgi_solar.store.layers.catalogue import COLLECTIONS

SITE = ("--lat", simulated.LAT, "--lon", simulated.LON)


def save(name, rows):
    rows.rename(columns={"end": "time"}).drop(columns="start").to_csv(name, index=False)


@pytest.fixture
def files():
    save("low.csv", simulated.times(simulated.ground(30), 0.7))
    save("sound.csv", simulated.ground(30, code="b"))
    save("satellite.csv", simulated.satellite(30))


def load(*db):
    simulated.STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv", *db)
    cli("import", "ground", "low.csv", "--station", "a", *db)
    cli("import", "ground", "sound.csv", "--station", "b", *db)
    cli("import", "satellite", "satellite.csv", "--station", "a", *db)


@pytest.mark.usefixtures("files")
def test_check_needs_no_store_and_exits_0_with_faults():
    before = set(Path().iterdir())
    run = cli("check", "low.csv", *SITE, "--satellite", "satellite.csv")
    assert run.out.startswith("Grade D.")
    assert "low against the satellite" in run.out
    assert "Assumed" in run.err
    assert set(Path().iterdir()) == before


@pytest.mark.usefixtures("files")
def test_check_gives_the_same_in_every_form_and_from_the_store():
    arguments = ("check", "low.csv", *SITE, "--elevation", 650, "--satellite", "satellite.csv")
    table = pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out))
    document = json.loads(cli(*arguments, "--format", "json").out)
    load()
    stored = json.loads(cli("check", "--station", "n.a", "--format", "json").out)
    cli("diagnose")
    findings = exported("findings")
    assert list(table) == list(findings)
    assert list(document["findings"][0]) == list(COLLECTIONS["findings"].fields)
    assert document["grade"] == stored["grade"] == "D"
    sizes = [one["findings"][0]["size"] for one in (document, stored)]
    assert {*sizes, table["size"].item()} == {findings["size"].item()}


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["low.csv"], "--lat and --lon"),
        (["low.csv", "--lat", 140, "--lon", 0], "not on Earth"),
        ([], "Give a FILE"),
        (["--station", "n.a", "--lat", 40], "--lat goes with a FILE"),
        (["low.csv", *SITE, "--corrected", "low.csv"], "among the files read"),
        (["two.csv", *SITE], "--station"),
    ],
)
def test_check_refuses(arguments, message):
    write("two.csv", "station,time,ghi\n" + "".join(
        f"{code},2023-03-01T12:{minute}Z,500\n" for code in "ab" for minute in (15, 30)
    ))  # fmt: skip
    assert message in cli("check", *arguments, expect=2).err


@pytest.mark.usefixtures("files")
def test_diagnose_grades_every_station_and_leaves_the_readings():
    load()
    assert "vgi-solar diagnose" in cli("export", "corrected", expect=2).err
    readings = cli("export", "readings").out
    assert "gain: " in cli("diagnose").err
    findings = cli("export", "findings").out
    cli("validate")
    assert exported("stations")["grade"].tolist() == ["D", "B", "not assessed", "not assessed"]
    cli("diagnose")
    assert cli("export", "findings").out == findings
    assert cli("export", "readings").out == readings

    repaired = exported("corrected", "--where", "station=n.a")
    assert repaired["ghi"].sum() == pytest.approx(simulated.ground(30)["ghi"].sum(), rel=0.03)
    cli("import", "ground", "sound.csv", "--station", "c")
    assert "older than the last import" in cli("export", "findings").err


@pytest.mark.usefixtures("files")
def test_a_corrected_file_passes_its_own_check():
    cli("check", "low.csv", *SITE, "--satellite", "satellite.csv", "--corrected", "repaired.csv")
    run = cli("check", "repaired.csv", *SITE, "--satellite", "satellite.csv")
    assert run.out.startswith("Grade A.")


@pytest.mark.usefixtures("files")
def test_postgis_gives_the_same_findings(postgis):
    outputs = []
    for db in (("--db", postgis), ("--db", "file.gpkg")):
        load(*db)
        cli("diagnose", *db)
        outputs.append([cli("export", name, *db).out for name in ("findings", "corrected")])
    assert outputs[0] == outputs[1]
    assert "gain" in outputs[0][0]


def test_an_export_ends_quietly_when_its_reader_leaves(validated):
    program = "from vgi_api.cli import main; main()"
    command = [sys.executable, "-c", program, "export", "readings", "--db", validated]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as export:
        export.stdout.close()
        assert export.stderr.read() == b""
