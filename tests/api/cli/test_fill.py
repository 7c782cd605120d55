import io
import json
from pathlib import Path

import pandas as pd
import pytest

from tests.solar.diagnosis import simulated as network
from tests.solar.gapfill import simulated as sim
from tests.support import cli

SITE = ("--lat", network.LAT, "--lon", network.LON)
COLUMNS = [name + end for name in ("ghi", "dni", "dhi") for end in ("", "_method", "_low", "_high")]


def write(rows, name, stamp="end"):
    times = (
        rows["start"] + (rows["end"] - rows["start"]) * {"start": 0, "middle": 0.5, "end": 1}[stamp]
    )
    table = rows.drop(columns=["start", "end"]).assign(time=times.dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
    table.to_csv(name, index=False)
    return table


@pytest.fixture
def rows():
    rows = sim.station(days=8)
    return sim.without(rows, sim.during(rows, 3, "10:00", "14:00"))


@pytest.mark.parametrize("stamp", ["start", "middle", "end"])
def test_fill_writes_the_inputs_own_stamps_and_values(rows, stamp):
    rows = sim.without(rows, rows.index < 2).assign(ghi=lambda r: r["ghi"] * 1.000001)
    given = write(rows, "in.csv", stamp)
    run = cli("fill", "in.csv", *SITE, "--stamp", stamp, "--no-qc")
    written = pd.read_csv(io.StringIO(run.out))
    assert list(written) == ["time", *COLUMNS]
    assert written["time"].tolist() == given["time"].tolist()
    is_given = given["ghi"].notna()
    assert written["ghi"][is_given].tolist() == pytest.approx(
        given["ghi"][is_given].tolist(), 1e-12
    )
    assert written["ghi"].notna().all()
    assert "none stays empty" in run.err


def test_gter_lists_the_days_and_draws_them(rows):
    write(rows, "in.csv")
    run = cli("fill", "in.csv", *SITE, "--method", "gter", "-o", "out.csv", "--plots", "page.html")
    assert any(line.split()[::2] == ["2023-03-04", "discarded"] for line in run.err.splitlines())
    page = Path("page.html").read_text()
    assert "Calendar of gaps" in page
    assert page.count("<img") >= 4

    cli("fill", "in.csv", *SITE, "--method", "gter", "-o", "out.csv", "--days", "days.csv")
    days = pd.read_csv("days.csv", index_col="date")
    assert days.loc["2023-03-04", "case"] == "discarded"
    assert days.loc["2023-03-04", "donor"] in days.index


def test_what_stays_empty_is_said(rows):
    write(rows[~sim.during(rows, 5)], "in.csv")
    run = cli("fill", "in.csv", *SITE, "--max-days", 0, "-o", "out.csv")
    assert "Unfilled: 2023-03-06 06:30 to 2023-03-06 18:30 UTC" in run.err
    write(network.satellite(sim.DAYS), "satellite.csv")
    cli("fill", "in.csv", *SITE, "--max-days", 0, "--satellite", "satellite.csv", "-o", "out.csv")
    assert pd.read_csv("out.csv")["ghi"].notna().all()


def test_a_stored_station_is_filled_from_its_satellite_and_neighbours(rows):
    network.STATIONS.to_csv("stations.csv", index=False)
    cli("import", "stations", "stations.csv")
    others = [network.ground(sim.DAYS, "30min", code).assign(station=code) for code in "bc"]
    write(pd.concat([rows.assign(station="a"), *others]), "ground.csv")
    write(network.satellite(sim.DAYS).assign(station="a"), "satellite.csv")
    cli("import", "ground", "ground.csv")
    cli("import", "satellite", "satellite.csv")
    run = cli("fill", "--station", "n.a")
    assert "Neighbours: n.b, n.c." in run.err
    assert (pd.read_csv(io.StringIO(run.out))["ghi_method"] == "satellite+neighbours").sum() == 8


@pytest.mark.parametrize("option", ["-o", "--days"])
def test_an_input_is_never_overwritten(rows, option):
    write(rows, "in.csv")
    before = Path("in.csv").read_bytes()
    assert "among the files read" in cli("fill", "in.csv", *SITE, option, "in.csv", expect=2).err
    assert Path("in.csv").read_bytes() == before


def test_uncertainty_prints_and_draws_its_tables(rows):
    write(rows, "in.csv")
    command = "uncertainty", "in.csv", *SITE, "--method", "gter"
    text = cli(*command, "--plots", "page.html", "-o", "annual.csv").out
    for words in ("Annual totals", "RMSEr", "understates"):
        assert words in text
        assert words in Path("page.html").read_text()
    tables = json.loads(cli(*command, "--format", "json").out)
    assert [row["total"] for row in tables["annual"]] == pd.read_csv("annual.csv")["total"].tolist()
