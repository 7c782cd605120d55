import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.solar.quality.simulated import during, station
from tests.support import cli, write
from vgi_api.server.ogc.processes.quality import QC
from vgi_solar.settings import Limits

SITE = ["--lat", "37.41", "--lon", "-6.01", "--stamp", "start"]


@pytest.fixture
def given():
    """Simulated, with an unshaded noon, and a first row that is blank."""
    rows = station(days=12, step="30min", cloudy=lambda day: day != 2)
    unshaded = during(rows, "2021-03-03 10:00", "2021-03-03 13:30")
    rows.loc[unshaded, "dhi"] = rows["ghi"]
    rows.loc[0, ["ghi", "dni", "dhi"]] = np.nan
    rows.loc[24, "ghi"] += 0.123456
    table = rows.drop(columns="end").rename(columns={"start": "time"})
    table.to_csv("<b>roof.csv", index=False)
    return table


def read(text):
    return pd.read_csv(io.StringIO(text), parse_dates=[0])


def test_qc_writes_each_input_row_unchanged_with_its_tests(given):
    run = cli("qc", "<b>roof.csv", *SITE, "-o", "qc.csv", "--hours", "h.csv", "--plots", "qc.html")
    written = pd.read_csv("qc.csv", parse_dates=["time"])
    pd.testing.assert_frame_equal(written[given.columns], given, check_dtype=False, rtol=1e-12)
    assert set(written["closure"]) == {"pass", "fail", "na"}
    assert (written["dhi_flag"] == "rejected").sum() == 8
    assert "Rejected 8 DHI as off the sun, or unshaded (tracker): 2021-03-03." in run.err
    assert "R² 1.0000" in run.err
    assert (pd.read_csv("h.csv")["dhi_flag"] == "rejected").any()
    page = Path("qc.html").read_text(encoding="utf-8")
    assert page.count("<img") == 8
    assert "&lt;b&gt;roof" in page


def test_a_stored_station_gives_what_its_file_gives(given):
    write("stations.csv", "code,name,network,lat,lon\nroof,Roof,own,37.41,-6.01\n")
    cli("import", "stations", "stations.csv")
    cli("import", "ground", "<b>roof.csv", "--stamp", "start")
    stored = read(cli("qc", "--station", "own.roof").out)
    from_file = read(cli("qc", "<b>roof.csv", *SITE).out)[1:].reset_index(drop=True)
    assert stored.drop(columns="time").equals(from_file.drop(columns="time"))


def test_kdkt_ranks_and_plots(given):
    assert "RESNORM" in cli("kdkt", "<b>roof.csv", *SITE, "--plots", "k.html").out
    assert Path("k.html").read_text(encoding="utf-8").count("<img") == 4
    models = pd.read_csv(io.StringIO(cli("kdkt", "<b>roof.csv", *SITE, "--format", "csv").out))
    assert {"linear", "seville_median", "orgill_hollands"} <= set(models["model"])


def test_convert_goes_to_gters_hours_and_back(given):
    hours = read(cli("convert", "<b>roof.csv", *SITE, "--to", "hourly", "--plots", "h.html").out)
    assert Path("h.html").read_text(encoding="utf-8").count("<img") == 3
    cli("convert", "<b>roof.csv", *SITE, "--to", "gter-hourly", "-o", "gter")
    back = cli("convert", "gter")
    assert "Took the position 37.41, -6.01 from the file" in back.err
    assert (read(back.out)["dni"] - hours["dni"]).abs().max() < 0.15


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["qc", *SITE, "-o", "<b>roof.csv"], "among the files read"),
        (["qc", *SITE, "-o", "a.csv", "--hours", "a.csv"], "two outputs"),
        (["qc", *SITE, "-o", "nowhere/a.csv"], "cannot be written"),
        (["qc", *SITE, "-o", "a.gpkg"], "the table is CSV"),
        (["qc", *SITE, "--plots", "a.png"], "ends in .html"),
        (["qc"], "add --lat and --lon"),
        (["convert", *SITE, "--to", "gter-r10"], "name a folder"),
    ],
)
def test_bad_arguments_are_refused_and_nothing_is_written(given, arguments, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in cli(*arguments, "<b>roof.csv", expect=2).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_process_rejects_its_examples_unshaded_hour():
    result = QC.run(QC.inputs.model_validate({**QC.example, "tests": True}, context=Limits()))
    assert list(result["rows"]["dhi_flag"] == "rejected") == [False, False, True]
    assert list(result["rows"]["closure"]) == ["pass", "pass", "fail"]
