"""The `clearsky` commands, their processes and their page of the manual."""

import io
import re
import shlex
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from lxml import html
from starlette.testclient import TestClient

import vgi_solar
from tests.solar.clearsky.simulated import SITE, air, station
from tests.support import cli, write
from tests.test_docs import blocks, page
from vgi_api.cli.commands import clearsky as commands
from vgi_api.server.app import create_app
from vgi_solar.clearsky import from_frames
from vgi_solar.clearsky.input_timing import INPUT_TIMINGS
from vgi_solar.clearsky.periods import RULES
from vgi_solar.frames import COMPONENTS
from vgi_solar.settings import Settings
from vgi_solar.sky.models import MODELS
from vgi_solar.store.database import open_store

AT = [f"--{name}={value}" for name, value in zip(("lat", "lon", "elevation"), SITE, strict=True)]


@pytest.fixture(autouse=True)
def _files(_own_folder):
    air(3).to_csv("air.csv", index=False)
    readings().to_csv("station.csv", index=False)


def readings():
    return station(3).drop(columns="start").rename(columns={"end": "time"}).round({"ghi": 3})


def table(*arguments):
    return pd.read_csv(io.StringIO(cli("clearsky", *arguments).out))


def test_run_writes_what_the_function_gives():
    rows = table("run", "--atmosphere", "air.csv", *AT, "--model", "all")
    expected = vgi_solar.clear_sky(*SITE, atmosphere=air(3), model="all")
    assert list(rows.columns) == ["time", "model", *COMPONENTS]
    assert rows.loc[0, "time"] == "2024-06-01T00:00:00Z"
    assert rows["model"].tolist() == list(MODELS) * 73
    np.testing.assert_allclose(rows[COMPONENTS], expected[COMPONENTS], atol=0.001)


def test_a_long_range_has_one_header_and_every_step():
    run = cli("clearsky", "run", *AT, "--start=2024-06-01", "--step=2s", "--tz=UTC+2", "--flags")
    lines = run.out.splitlines()
    assert lines[:2] == ["time,model,ghi,dni,dhi,out_of_range", "2024-05-31T22:00:00Z,rest2,0,0,0,"]
    assert len(set(lines)) == len(lines) == 1 + 43_200
    assert "climatology" in run.err


def test_compare_prints_a_ranking_and_writes_a_page():
    readings()[["time", "ghi"]].to_csv("<i>.csv", index=False)
    run = cli("clearsky", "compare", "<i>.csv", *AT, "--stamp=instant", "-o", "page.html")
    assert re.search(r"Rank +Model +n +nMBE +nMAE +nRMSE +nURMSE +R²\n +1 ", run.out)
    root = html.parse("page.html")
    assert root.findtext(".//h1") == "Clear-sky models at <i>.csv"
    assert [source[:10] for source in root.xpath("//@src")] == ["data:image"] * 5


def test_a_stored_station_brings_its_position_and_readings():
    write("stations.csv", "code,name,network,lat,lon,elevation\n1,Roof,home,37.41,-6.01,12\n")
    cli("import", "stations", "stations.csv")
    cli("import", "ground", "station.csv", "--station=1")
    assert table("forecast", "--station=home.1").equals(table("forecast", "station.csv", *AT))
    assert len(table("compare", "--station=home.1", "--format=csv")) == 30
    day = ["run", "--start=2024-06-01"]
    assert table(*day, "--station=home.1").equals(table(*day, *AT))


def test_the_process_forecasts_as_the_command_does(validated):
    write("cloud.csv", "time;opacity\n2024-06-04T12:00Z;0,5\n")
    expected = table("forecast", "station.csv", *AT, "--days=2", "--opacity=cloud.csv")
    series = pd.read_csv("station.csv").to_dict("list")
    cloud = {"time": ["2024-06-04T12:00:00Z"], "opacity": [0.5]}
    inputs = dict(zip(("lat", "lon", "elevation"), SITE, strict=True))
    with open_store(validated, "read") as store:
        reply = TestClient(create_app(store, Settings())).post(
            "/ogc/processes/clearsky-forecast/execution",
            json={"inputs": inputs | {"series": series, "days": 2, "opacity": cloud}},
        )
    pd.testing.assert_frame_equal(pd.DataFrame(reply.json()["rows"]), expected, atol=0.002)
    assert set(expected["opacity"]) == {0, 0.5}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run", "Say when"),
        ("run --start=2024-06-02 --end=2024-06-01", "later than --start"),
        ("run --start=2024-06-01T10:00", "no time zone"),
        ("run --start=tomorrow", "not a time"),
        ("run --atmosphere=station.csv", "station.csv, line 1"),
        ("run --atmosphere=air.csv --model=gter", "no model 'gter'"),
        ("compare station.csv -o station.csv", ".html"),
        ("forecast --model=adapted", "learns from a station's readings"),
        ("forecast --every=often", "--every 'often'"),
        ("forecast --opacity=clouds.csv", "no such file"),
    ],
)
def test_bad_input_gets_one_sentence_and_no_data(arguments, words):
    run = cli("clearsky", *arguments.split(), *AT, expect=2)
    assert words in run.err.splitlines()[-1]
    assert not run.out


def test_the_light_copies_of_the_tables_are_whole():
    assert list(commands.Feed) == list(get_args(from_frames.Feed)) == list(INPUT_TIMINGS)
    assert list(commands.Clear) == list(get_args(from_frames.Clear)) == ["auto", *RULES]
    manual, helped = page("docs/explanation/clearsky.md"), cli("clearsky", "run", "--help").out
    for name, model in MODELS.items():
        assert name in helped
        assert model.source in re.search(rf"^\| `{name}` .*", manual, re.M)[0]


def test_the_manuals_examples_run(capsys):
    for line in blocks("docs/how-to/clearsky.md", "sh").splitlines():
        # The page is slow to draw, and has its own test.
        assert cli(*shlex.split(line.replace(" -o models.html", ""), comments=True)[1:]).out
    exec(blocks("docs/how-to/clearsky.md", "python"), {})
    assert "adapted" in capsys.readouterr().out
    assert not Path("vgi-solar.gpkg").exists()
