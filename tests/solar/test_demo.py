from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tests.support import cli, exported, write
from vgi_solar import read_stations
from vgi_solar.demo.simulate import FAULTS, simulate
from vgi_solar.demo.spain import STATIONS_FILE
from vgi_solar.demo.weather import Clouds


def test_neighbours_share_their_clouds():
    lat, lon = np.array([41.40, 41.42, 28.4]), np.array([2.20, 2.22, -16.3])
    at_ground, _ = Clouds(np.random.default_rng(0)).transmission(lat, lon, np.arange(5000.0) * 900)
    _, near, far = np.corrcoef(at_ground)[0]
    assert near > 0.9
    assert abs(far) < 0.5


def test_the_faulty_stations_have_the_largest_errors():
    stations = read_stations(STATIONS_FILE)
    stations = stations[stations["station"].isin(FAULTS) | (stations.index % 10 == 0)]
    ground, satellite = simulate(stations)
    both = ground.merge(satellite, on=["station", "time"])
    squares = ((both["ghi_x"] - both["ghi_y"]) ** 2).groupby(both["station"]).mean()
    assert set(squares.nlargest(len(FAULTS)).index) == set(FAULTS)
    assert ground["time"].dt.date.nunique() == 60
    pd.testing.assert_frame_equal(simulate(stations)[0], ground)


def test_madrid_comes_as_files_that_import():
    assert "CC BY 4.0" in cli("demo", "madrid", "--files", "madrid").err
    cli("import", "stations", "madrid/stations.csv")
    assert "Readings: 21,053 new" in cli("import", "ground", "madrid/ground.csv").err
    assert len(exported("stations")) == 24

    own = write("madrid/ground.csv", "my own")
    assert "already exists" in cli("demo", "madrid", "--files", "madrid", expect=2).err
    assert own.read_text() == "my own"
    assert "demo madrid" in cli("demo", "--files", "spain", expect=2).err


def test_the_real_network_goes_through_every_step(monkeypatch):
    monkeypatch.setenv("VGI_SOLAR_DB", "madrid.gpkg")
    said = cli("demo", "madrid", "--no-serve").err
    assert "Comunidad de Madrid" in said
    stations = exported("stations").set_index("code")
    assert (stations["n"] > 300).sum() >= 22
    assert stations["r"].median() > 0.9
    # Orusco's total is a quarter above its neighbours'.
    assert stations.at["28102001", "nmbe"] < -15
    assert stations.at["28102001", "grade"] == "D"
    assert "network" in set(exported("filled")["ghi_method"])
    with xr.open_dataset("madrid-surface.nc") as surface:
        assert 200 < surface["ghi"].sel(time=slice("2021-09-02", "2021-09-12")).mean() < 280

    cli("report", "-o", "report.html")
    page = Path("report.html").read_text("utf-8")
    assert "network estimate minus ground" in page
    for text in (said, page, cli("status").out):
        assert "simulated" not in text.lower()
    assert "satellite" not in (said + page).lower()
    assert "holds real data" in cli("demo", "--no-serve", "--db", "madrid.gpkg", expect=2).err
