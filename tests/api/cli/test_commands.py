import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import STATIONS, cli, exported, write
from vgi_solar.demo import simulate


def test_help_loads_nothing_heavy():
    code = "import sys, vgi_api.cli; print({'numpy', 'sqlalchemy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_store_is_named_before_the_command_after_it_or_in_the_environment(
    validated, monkeypatch
):
    expected = cli("status", "--db", validated).out
    assert cli("--db", validated, "status").out == expected
    monkeypatch.setenv("VGI_SOLAR_DB", str(validated))
    assert cli("status").out == expected
    assert re.search(r"official +ground +576 +2021-06-30T00:00:00Z +2021-07-02T00:00:00Z", expected)


def test_validate_ends_with_a_table_per_network(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    report = cli("validate").err
    overall = exported(
        "area_errors",
        "--where",
        "group_by=network",
        "--where",
        "month=null",
        "--where",
        "hour=null",
    )
    for row in overall.itertuples():
        assert re.search(rf"{row.sample} +{row.n} +{row.mbe:.2f} +{row.rmse:.2f}", report)
    assert "No pairs at silent: It has no readings or estimates." in report
    assert "=1+1 <script>" in report


def test_band_widths_are_settings(validated):
    shutil.copy(validated, "vgi-solar.gpkg")
    write("vgi-solar.toml", "\ufeff[validation]\nlongitude_band_deg = 10\n")
    cli("validate")
    assert set(exported("stations")["longitude_band"]) == {-20, -10, 0}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[validation]\nbands = 1", "'validation.bands' is no setting"),
        ("[limits]\npage_features = 0", "limits.page_features"),
        ("[x", "TOML"),
    ],
)
def test_bad_settings(settings, message):
    write("vgi-solar.toml", settings)
    assert message in cli("validate", expect=2).err


def test_a_busy_port_is_named(validated):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "--port"
            in cli("serve", "--db", validated, "--port", taken.getsockname()[1], expect=2).err
        )


def test_the_demo_is_labelled_and_keeps_away_from_real_data(validated, monkeypatch):
    monkeypatch.setattr(simulate, "DAYS", 3)
    real = shutil.copy(validated, "real.gpkg")
    assert "real data" in cli("demo", "--no-serve", "--db", real, expect=2).err
    monkeypatch.setenv("VGI_SOLAR_DB", real)
    assert "SIMULATED" in cli("demo", "--no-serve").err
    assert Path(real).read_bytes() == validated.read_bytes()

    monkeypatch.setenv("VGI_SOLAR_DB", "vgi-solar-demo.gpkg")
    stations = exported("stations")
    assert len(stations) == 240
    assert stations["simulated"].all()
    assert (stations["n"] > 100).all()
    assert "SIMULATED" in cli("status").out
    STATIONS.to_csv("stations.csv", index=False)
    assert "never mix" in cli("import", "stations", "stations.csv", expect=2).err
